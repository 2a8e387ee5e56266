/* L*a*b* from a sampled grid: the twin of `interpolate` in lutmorph/_tables/sampled_gamut.py. */
#include "internal.h"

#define NODES 52

/* `values` is (3, count): places from 0 to NODES - 1, which are overwritten. */
void lmi_grid(int isa, const double *grid, double *values, idx count) {
    static const idx strides[3] = {3 * NODES * NODES, 3 * NODES, 3};
    (void)isa;
    for (idx i = 0; i < count; i++) {
        const double *first = grid;
        double parts[3];
        for (int axis = 0; axis < 3; axis++) {
            double place = values[axis * count + i];
            int cell = MIN((int)place, NODES - 2);
            parts[axis] = place - cell;
            first += cell * strides[axis];
        }
        /* Where two parts tie, the corner between them has no weight. */
        double high = MAX(parts[0], MAX(parts[1], parts[2])), low = MIN(parts[0], MIN(parts[1], parts[2]));
        double middle = MAX(MIN(parts[0], parts[1]), MIN(MAX(parts[0], parts[1]), parts[2]));
        const double *last = first + strides[0] + strides[1] + strides[2];
        const double *second = first + strides[parts[0] == high ? 0 : parts[1] == high ? 1 : 2];
        const double *third = last - strides[parts[0] == low ? 0 : parts[1] == low ? 1 : 2];
        for (int c = 0; c < 3; c++)
            values[c * count + i] =
                (1 - high) * first[c] + (high - middle) * second[c] + (middle - low) * third[c] + low * last[c];
    }
}
