/* MRG32k3a. Words run from 1 to MRG_M1. */

#define MRG_M1 UINT64_C(4294967087)
#define MRG_M2 UINT64_C(4294944443)

static void fill_mrg32k3a(void *engine, void *words, size_t n) {
    mrg_t *e = engine;
    uint32_t *out = words;
    uint64_t x0 = e->first[0], x1 = e->first[1], x2 = e->first[2];
    uint64_t y0 = e->second[0], y1 = e->second[1], y2 = e->second[2];
    for (size_t i = 0; i < n; i++) {
        const uint64_t x = (1403580 * x1 + 810728 * (MRG_M1 - x0)) % MRG_M1;
        const uint64_t y = (527612 * y2 + 1370589 * (MRG_M2 - y0)) % MRG_M2;
        x0 = x1, x1 = x2, x2 = x;
        y0 = y1, y1 = y2, y2 = y;
        out[i] = (uint32_t)(x - y + (MRG_M1 & -(uint64_t)(x <= y)));
    }
    *e = (mrg_t){{x0, x1, x2}, {y0, y1, y2}};
}
