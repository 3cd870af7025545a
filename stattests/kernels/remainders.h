/* Tries every sum of a few remainders modulo 3, with either sign, for the most uneven one. */
#include "cloned.h"

enum { TRIT_WORDS = 8, TRITS = 64 * TRIT_WORDS, MOST_TERMS = 3 };

/* The remainders at TRITS positions, as the places of the ones and of the twos, and their numbers.
 */
typedef struct {
    uint64_t is[2][TRIT_WORDS];
    int64_t count[2];
} trits;

typedef struct {
    const trits *lagged; /* by lag, from 0 */
    int longest, terms;
    int64_t greatest;                       /* sum of the three squared counts */
    int path[MOST_TERMS], best[MOST_TERMS]; /* lags with their signs, or 0 */
} trit_search;

SPECIALISED trits add_trits(const trits *a, const trits *b, int is_negated) {
    trits sum = {0};
    for (int i = 0; i < TRIT_WORDS; i++) {
        uint64_t a1 = a->is[0][i], a2 = a->is[1][i], a0 = ~(a1 | a2);
        uint64_t b1 = b->is[is_negated][i], b2 = b->is[!is_negated][i], b0 = ~(b1 | b2);
        sum.count[0] += __builtin_popcountll(sum.is[0][i] = (a0 & b1) | (a1 & b0) | (a2 & b2));
        sum.count[1] += __builtin_popcountll(sum.is[1][i] = (a0 & b2) | (a2 & b0) | (a1 & b1));
    }
    return sum;
}

/* Adds each later term to a sum that has `depth` earlier terms. */
CLONED_NARROW static void extend_sum(trit_search *search, const trits *sum, int depth, int first) {
    for (int lag = first; lag <= search->longest; lag++) {
        const trits *term = search->lagged + lag;
        int64_t joint[2][2] = {{0}}; /* which give the counts for both signs */
        for (int i = 0; i < TRIT_WORDS; i++)
            for (int a = 0; a < 2; a++)
                for (int b = 0; b < 2; b++)
                    joint[a][b] += __builtin_popcountll(sum->is[a][i] & term->is[b][i]);
#pragma GCC unroll 2
        for (int is_negated = 0; is_negated < 2; is_negated++) {
            int64_t counts[2];
            for (int r = 0; r < 2; r++) { /* r + 0, 0 + r, or the other remainder twice */
                int b = r ^ is_negated;
                counts[r] = sum->count[r] - joint[r][0] - joint[r][1] + term->count[b] -
                            joint[0][b] - joint[1][b] + joint[!r][!b];
            }
            int64_t zeros = TRITS - counts[0] - counts[1];
            int64_t squares = zeros * zeros + counts[0] * counts[0] + counts[1] * counts[1];
            search->path[depth] = is_negated ? -lag : lag;
            if (squares > search->greatest) {
                search->greatest = squares;
                for (int k = 0; k < MOST_TERMS; k++)
                    search->best[k] = k <= depth ? search->path[k] : 0;
            }
            if (depth + 1 < search->terms) {
                trits longer = add_trits(sum, term, is_negated);
                extend_sum(search, &longer, depth + 1, lag + 1);
            }
        }
    }
}
