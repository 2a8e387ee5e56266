/* The log-exp-supremum of each window of one tile, or the window's colour nearest to it.
 * Hues are in sixths of a turn. Distances do not depend on the channels' unit. */

/* The channels of a hole: below any colour, and far from it. */
#define ABSENT -1e150

/* Rows of these fields, `pitch` apart, describe a row of colours. */
enum { HIGH, LOW, HUE, CONE_X, CONE_Y, KEY_FIELD, FIELDS };

/* Cosine and sine of a hue, from the series of the half angle. */
static inline void hue_direction(double hue, double *x, double *y) {
    double a = (hue - 3) * (3.14159265358979323846 / 6), square = a * a, sine = 1, cosine = 1;
    PRAGMA(GCC unroll 10)
    for (int k = 10; k > 0; k--) {
        sine = 1 - sine * square * (1.0 / (2 * k * (2 * k + 1)));
        cosine = 1 - cosine * square * (1.0 / (2 * k * (2 * k - 1)));
    }
    sine *= a;
    *x = 2 * sine * sine - 1;
    *y = -2 * sine * cosine;
}

static void place_in_cone(double *row, idx pitch, idx n) {
    INDEPENDENT
    for (idx i = 0; i < n; i++) {
        double x, y, chroma = row[HIGH * pitch + i] - row[LOW * pitch + i];
        hue_direction(row[HUE * pitch + i], &x, &y);
        row[CONE_X * pitch + i] = chroma * x;
        row[CONE_Y * pitch + i] = chroma * y;
    }
}

static void describe_row(const lmi_pick_work *work, idx y, idx x0, idx n, double *row, idx pitch) {
    double sign = ((const lmi_dles_options *)work->options)->sign;
    for (idx i = 0; i < n; i++) {
        uint32_t key = lmi_key_at(&work->in, y, x0 + i);
        double colour[3] = {sign * ABSENT, sign * ABSENT, sign * ABSENT};
        if (key) lmi_colour_of(work->in.palette, key, colour);
        for (int c = 0; c < 3; c++) row[c * pitch + i] = sign * colour[c];
        row[KEY_FIELD * pitch + i] = key;
    }
    INDEPENDENT
    for (idx i = 0; i < n; i++) {
        double r = row[i], g = row[pitch + i], b = row[2 * pitch + i];
        double high = MAX(r, g), low = MIN(r, g);
        high = MAX(high, b), low = MIN(low, b);
        double chroma = high - low, from_red = g - b, from_green = b - r + 2 * chroma;
        double from_blue = r - g + 4 * chroma, wrapped = from_red + 6 * chroma;
        double arc = high == g ? from_green : from_blue;
        from_red = from_red < 0 ? wrapped : from_red;
        row[HIGH * pitch + i] = high;
        row[LOW * pitch + i] = low;
        row[HUE * pitch + i] = (high == r ? from_red : arc) / (chroma > 0 ? chroma : 1);
    }
    place_in_cone(row, pitch, n);
}

/* Each member is a row of fields, shifted by one offset of the window. */
static void find_supremum(const double *const *members, idx area, double *sup, idx pitch, idx n) {
    double *high = sup + HIGH * pitch, *low = sup + LOW * pitch, *hue = sup + HUE * pitch;
    for (idx i = 0; i < n; i++) high[i] = low[i] = ABSENT;
    for (idx k = 0; k < area; k++) {
        const double *m = members[k];
        INDEPENDENT
        for (idx i = 0; i < n; i++) {
            double top = m[HIGH * pitch + i], its = m[HUE * pitch + i], held = hue[i], most = high[i];
            hue[i] = top > most ? its : held;
            high[i] = MAX(top, most);
        }
    }
    for (idx k = 0; k < area; k++) {
        const double *m = members[k];
        INDEPENDENT
        for (idx i = 0; i < n; i++) {
            double top = m[HIGH * pitch + i], bottom = m[LOW * pitch + i];
            double bound = m[HUE * pitch + i] == hue[i] ? bottom : top;
            low[i] = MAX(bound, low[i]);
        }
    }
    for (idx i = 0; i < n; i++) hue[i] = low[i] < high[i] ? hue[i] : 0;
}

static void write_supremum(const lmi_dles_options *options, const double *sup, idx pitch, idx pixel) {
    double high = sup[HIGH * pitch], low = sup[LOW * pitch], hue = sup[HUE * pitch];
    for (int c = 0; c < 3; c++) {
        double away = fabs(hue - 2 * c), share = 2 - MIN(away, 6 - away);
        double value = share >= 1 ? high : share <= 0 ? low : low + (high - low) * share;
        /* Halves round up, whichever way the hue's division rounded. */
        value = options->sign * (options->depth == 8 ? value : floor(value + 0.5 + 1e-7));
        if (options->depth == 1) ((uint8_t *)options->supremum)[3 * pixel + c] = (uint8_t)value;
        if (options->depth == 2) ((uint16_t *)options->supremum)[3 * pixel + c] = (uint16_t)value;
        if (options->depth == 8) ((double *)options->supremum)[3 * pixel + c] = value;
    }
}

/* Keep each window's nearest key, its distance, and the least distance of another colour. */
SPECIALISED void measure(const double *m, const double *sup, idx pitch, idx n, int kind,
                         double *distances, double *state) {
    double *best = state, *second = state + pitch, *choice = state + 2 * pitch;
    INDEPENDENT
    for (idx i = 0; i < n; i++) {
        double high = m[HIGH * pitch + i], low = m[LOW * pitch + i];
        double dz = fabs(sup[HIGH * pitch + i] - high + (sup[LOW * pitch + i] - low)), d;
        if (kind == LMI_1H) {
            double away = fabs(m[HUE * pitch + i] - sup[HUE * pitch + i]);
            double chromas = high - low + (sup[HIGH * pitch + i] - sup[LOW * pitch + i]);
            d = dz + chromas * MIN(away, 6 - away) * (1.0 / 12);
        } else {
            double dx = m[CONE_X * pitch + i] - sup[CONE_X * pitch + i];
            double dy = m[CONE_Y * pitch + i] - sup[CONE_Y * pitch + i];
            d = kind == LMI_POLAR ? sqrt(dz * dz + dx * dx + dy * dy) : dz + sqrt(dx * dx + dy * dy);
        }
        double key = m[KEY_FIELD * pitch + i], held = choice[i], least = best[i];
        double loser = MAX(d, least), next = second[i], lower = MIN(loser, next);
        distances[i] = d;
        second[i] = key != held ? lower : next;
        choice[i] = d < least ? key : held;
        best[i] = MIN(d, least);
    }
}

/* Of the members within `limit`: higher z, higher chroma, nearer hue, then the side. */
static double break_tie(const double *const *members, idx area, const double *distances, idx pitch,
                        idx i, double limit, double hue) {
    double key = 0, best_z = -HUGE_VAL, best_chroma = 0, best_turn = 0;
    for (idx k = 0; k < area; k++) {
        if (distances[k * pitch + i] > limit) continue;
        const double *m = members[k] + i;
        double z = m[HIGH * pitch] + m[LOW * pitch], chroma = m[HIGH * pitch] - m[LOW * pitch];
        if (z < best_z || (z == best_z && chroma < best_chroma)) continue;
        double turn = m[HUE * pitch] - hue;
        turn += turn > 3 ? -6 : turn <= -3 ? 6 : 0;
        if (z == best_z && chroma == best_chroma) {
            double gap = fabs(turn) - fabs(best_turn);
            if (gap > 1e-13 || (gap >= -1e-13 && turn <= best_turn)) continue;
        }
        key = m[KEY_FIELD * pitch], best_z = z, best_chroma = chroma, best_turn = turn;
    }
    return key;
}

static lm_status dles(const void *argument, lmi_tile tile, lmi_job *job) {
    const lmi_pick_work *work = argument;
    const lmi_dles_options *options = work->options;
    const lmi_window *w = &work->window;
    idx n = tile.x1 - tile.x0, span = n + w->right - w->left, pitch = (span + 7) / 8 * 8 | 8;
    idx rows = w->bottom - w->top + 1, first = tile.y0 + w->top, next = first;
    idx doubles = ((rows + 1) * FIELDS + 3 + w->area) * pitch;
    void *block;
    double *ring = lmi_scratch((size_t)(doubles + w->area) * 8, &block);
    if (!ring) return LM_ERROR_MEMORY;
    double *sup = ring + rows * FIELDS * pitch, *state = sup + FIELDS * pitch;
    double *distances = state + 3 * pitch;
    const double **members = (const double **)(ring + doubles);

    int stop = 0;
    for (idx y = tile.y0; y < tile.y1 && !stop; y++, stop = lmi_advance(job, n)) {
        for (; next <= y + w->bottom; next++)
            describe_row(work, next, tile.x0 + w->left, span,
                         ring + (next - first) % rows * FIELDS * pitch, pitch);
        const double **member = members;
        for (const lmi_chord *c = w->chords; c < w->chords + w->count; c++) {
            const double *row = ring + (y + c->dy - first) % rows * FIELDS * pitch + c->dx - w->left;
            for (int i = 0; i < c->length; i++) *member++ = row + i;
        }
        find_supremum(members, w->area, sup, pitch, n);

        idx pixel = y * work->in.width + tile.x0;
        const uint32_t *own = work->in.keys + pixel;
        if (options->distance == LMI_SUPREMUM) {
            for (idx i = 0; i < n; i++)
                if (own[i] && sup[i] > ABSENT) write_supremum(options, sup + i, pitch, pixel + i);
            continue;
        }
        place_in_cone(sup, pitch, n);
        for (idx i = 0; i < 3 * pitch; i++) state[i] = HUGE_VAL;
        for (idx k = 0; k < w->area; k++) {
            double *d = distances + k * pitch;
            if (options->distance == LMI_MHYAB) measure(members[k], sup, pitch, n, LMI_MHYAB, d, state);
            if (options->distance == LMI_POLAR) measure(members[k], sup, pitch, n, LMI_POLAR, d, state);
            if (options->distance == LMI_1H) measure(members[k], sup, pitch, n, LMI_1H, d, state);
        }
        for (idx i = 0; i < n; i++) {
            double key = state[2 * pitch + i], limit = state[i] + options->tie;
            if (!own[i] || sup[i] <= ABSENT)
                key = own[i];
            else if (state[pitch + i] <= limit)
                key = break_tie(members, w->area, distances, pitch, i, limit, sup[HUE * pitch + i]);
            work->out[pixel + i] = (uint32_t)key;
        }
    }
    free(block);
    return stop ? LM_ERROR_CANCELLED : LM_OK;
}
