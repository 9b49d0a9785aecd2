const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("timeway").get("path");
  client = new LanguageClient("timeway", "Timeway", { command, args: ["lsp"] }, { documentSelector: ["hsp"] });
  return client.start();
};

exports.deactivate = () => client?.stop();
