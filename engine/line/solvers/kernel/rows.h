/* The one loop that Python cannot spell: the matrix update, built for several instruction sets at once.
   The loader picks the widest that the processor has, so one binary runs everywhere. */
#include <stdlib.h>

#define ROW_LANES 16

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WIDEST __attribute__((target_clones("avx512f", "avx2", "sse4.1", "default")))
#else
#define WIDEST
#endif

/* For each r: rows[r] = min(rows[r], offsets[r] + through). `through` is none of the rows. */
WIDEST static inline void relax_rows(int *cells, int stride, const int *rows, const int *offsets, int count,
                              const int *__restrict through) {
    for (int r = 0; r < count; r++) {
        int *__restrict row = cells + rows[r] * stride;
        const int offset = offsets[r];
        for (int block = 0; block < stride; block += ROW_LANES) {
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC unroll 1 /* GCC would unroll the lanes before it could make one vector of them */
#endif
            for (int lane = 0; lane < ROW_LANES; lane++) {
                const int old = (row + block)[lane], shorter = offset + (through + block)[lane];
                (row + block)[lane] = shorter < old ? shorter : old;
            }
        }
    }
}
