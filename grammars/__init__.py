"""The Lark grammars: common terms, and one file for each kind of block."""
