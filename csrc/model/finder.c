#include "model/finder.h"

#define FIRST_CELL_MS 0x10000
#define LONGEST_CELL_MS 0x100000
#define CELLS_PER_MOVE 24U
#define WORK_PER_LOOK 12U

/* A longer window is cut into overlapping ones, which keeps the move that appends it short. */
#define MOST_PIECES 43U
#define LEAST_CUT_MS 1000

/* Between the checks of a piece; the rest of SLP_TRACK_TOLERANCE_NRAD is for the ephemeris. */
#define FIT_TOLERANCE_Q30 6980 /* 6,500 nrad */

/* The site in hand, and the times between which it is still to be searched. */
typedef struct site_search {
    slp_site_entry *site;
    int32_t duration_ms;
    int32_t from_ms;
    int32_t until_ms;
    slp_place place;
} site_search;

static int32_t table_time_ms(const slp_orbit *orbit, int64_t clock_ms) {
    const int64_t start_ms = orbit->given.start_ms;
    int32_t time_ms = orbit->last_ms;
    if (clock_ms < (start_ms + time_ms)) {
        time_ms = (clock_ms > (start_ms + orbit->first_ms)) ? (int32_t)(clock_ms - start_ms)
                                                            : orbit->first_ms;
    }
    return time_ms;
}

/* False if the target has no site, or no time is left in which it could be observed. */
static bool take_site_search(const slp_problem *problem, uint32_t target, site_search *out) {
    const slp_orbit *orbit = &problem->orbit;
    out->site = &problem->sites[target];
    out->duration_ms = problem->targets[target].duration_ms;
    out->from_ms = slp_max(table_time_ms(orbit, out->site->next_ms),
                           table_time_ms(orbit, problem->origin_ms + problem->now_ms));
    out->until_ms = table_time_ms(orbit, out->site->latest_ms);
    return (out->site->present != 0U) && ((out->until_ms - out->from_ms) >= out->duration_ms);
}

/* Notes that every observation that would end by the finder's time has been searched for. */
static void pass_on(const slp_problem *problem, slp_finder *finder, const site_search *search) {
    const int32_t next_ms = slp_max(search->from_ms, (finder->time_ms - search->duration_ms) + 1);
    const slp_finder fresh = {.target = finder->target};
    search->site->next_ms = problem->orbit.given.start_ms + next_ms;
    *finder = fresh;
}

/* No margin strays further than this from its chord across a cell. Its second derivative is under
 * 4 (speed^2 / range + gravity), and the stray is an eighth of that times the cell squared. */
static int32_t sag_dm(const slp_margins ends[2], int32_t cell_ms) {
    const int32_t travel_dm = cell_ms * SLP_TOP_SPEED_DM_MS;
    const int32_t twice_nearest_dm = (ends[0].range_dm - travel_dm) + ends[1].range_dm;
    if (twice_nearest_dm <= (travel_dm / 8)) {
        return INT32_MAX;
    }
    return slp_scale(travel_dm, (uint32_t)travel_dm, (uint32_t)twice_nearest_dm) +
           ((cell_ms >> 7) * (cell_ms >> 7));
}

/* How much sag a margin can take and not turn negative: (sqrt a + sqrt b)^2 / 4, or a little less.
 */
static int32_t room_dm(int32_t one_dm, int32_t other_dm) {
    const int32_t least_dm = slp_min(one_dm, other_dm);
    return (least_dm < 0) ? -1 : (least_dm + ((slp_max(one_dm, other_dm) - least_dm) / 4));
}

/* How much sag leaves the cell inside every limit, or outside one. Negative if its ends differ. */
static int32_t clearance_dm(const slp_margins ends[2]) {
    int32_t inside_dm = INT32_MAX;
    int32_t outside_dm = -1;
    for (uint32_t i = 0U; i < SLP_MARGINS; i++) {
        inside_dm = slp_min(inside_dm, room_dm(ends[0].of[i], ends[1].of[i]));
        outside_dm = slp_max(outside_dm, room_dm(-1 - ends[0].of[i], -1 - ends[1].of[i]));
    }
    return slp_max(inside_dm, outside_dm);
}

static bool is_in_view(const slp_margins *margins) {
    int32_t least = 0;
    for (uint32_t i = 0U; i < SLP_MARGINS; i++) {
        least = slp_min(least, margins->of[i]);
    }
    return least == 0;
}

/* Crosses the next cell if it is surely all in view, all out of it, or a millisecond long, and
 * otherwise halves it. True, with the finder not moved, if the window in hand closes here. */
static bool try_cell(const slp_problem *problem, slp_finder *finder, const site_search *search,
                     slp_margins ends[2]) {
    const int32_t cell_ms = slp_min(finder->cell_ms, search->until_ms - finder->time_ms);
    slp_margins_at(&problem->orbit, &problem->limits, &search->place, finder->time_ms + cell_ms,
                   &ends[1]);
    const int32_t clear_dm = clearance_dm(ends);
    const int32_t stray_dm = sag_dm(ends, cell_ms);
    if ((cell_ms > 1) && (clear_dm < stray_dm)) {
        finder->cell_ms = cell_ms / 2;
        return false;
    }
    if (!is_in_view(&ends[1])) {
        if ((finder->open_ms != 0) &&
            ((finder->time_ms - finder->open_ms) >= search->duration_ms)) {
            return true;
        }
        finder->open_ms = 0;
    } else if (finder->open_ms == 0) {
        finder->open_ms = finder->time_ms + cell_ms;
        finder->cell_ms = FIRST_CELL_MS;
    } else {
        /* Still in view. */
    }
    finder->time_ms += cell_ms;
    if ((clear_dm / 2) >= stray_dm) {
        finder->cell_ms = slp_min(cell_ms + (cell_ms / 2) + 1, LONGEST_CELL_MS);
    }
    ends[0] = ends[1];
    return false;
}

/* Returns the number of looks taken. */
static uint32_t scan(const slp_problem *problem, slp_finder *finder, const site_search *search) {
    slp_margins ends[2];
    uint32_t looks = 1U;
    bool closed = false;
    const bool begins = finder->cell_ms == 0;
    if (begins) {
        finder->cell_ms = FIRST_CELL_MS;
        finder->time_ms = search->from_ms;
    }
    slp_margins_at(&problem->orbit, &problem->limits, &search->place, finder->time_ms, &ends[0]);
    if (begins && is_in_view(&ends[0])) {
        finder->open_ms = finder->time_ms;
    }
    while (!closed && (looks <= CELLS_PER_MOVE) && (finder->time_ms < search->until_ms)) {
        closed = try_cell(problem, finder, search, ends);
        looks++;
    }
    if (closed || (finder->time_ms == search->until_ms)) {
        if ((finder->open_ms != 0) &&
            ((finder->time_ms - finder->open_ms) >= search->duration_ms)) {
            finder->piece_count = 1U;
        } else {
            pass_on(problem, finder, search);
        }
    }
    return looks;
}

/* Fits the next cubic, and says whether it is well-conditioned and follows the line of sight. */
static bool fit_piece(const slp_problem *problem, const slp_finder *finder,
                      const site_search *search) {
    static const uint8_t node_quarters[4] = {0U, 1U, 3U, 4U};
    static const uint8_t check_tenths[5] = {1U, 4U, 5U, 6U, 9U}; /* where the error peaks */
    const int32_t piece_ms =
        SLP_PIECE_MS(finder->time_ms - finder->open_ms, (int32_t)finder->piece_count);
    const int32_t begin_ms = finder->open_ms + ((int32_t)finder->fitted * piece_ms);
    const uint64_t pieces_per_ms_q52 = slp_divide((uint64_t)1U << 52, (uint64_t)piece_ms);
    slp_cubic *cubic = &problem->cubics[problem->piece_count + finder->fitted];
    slp_track_piece piece;
    slp_look look;
    for (uint32_t i = 0U; i < 4U; i++) {
        slp_look_at(&problem->orbit, &search->place,
                    begin_ms + ((piece_ms / 4) * (int32_t)node_quarters[i]), &look);
        (void)memmove(piece.samples[i], look.offset_dm, sizeof(look.offset_dm));
    }
    bool follows = slp_cubic_fit(&piece, cubic);
    for (uint32_t i = 0U; follows && (i < 5U); i++) {
        const int32_t into_ms = (piece_ms / 10) * (int32_t)check_tenths[i];
        const int32_t x_q32 =
            (int32_t)((int64_t)(((uint32_t)into_ms * pieces_per_ms_q52) >> 20) + INT32_MIN);
        int32_t fitted[3];
        int32_t error[3];
        for (uint32_t axis = 0U; axis < 3U; axis++) {
            fitted[axis] = slp_cubic_axis(cubic, axis, x_q32);
        }
        slp_look_at(&problem->orbit, &search->place, begin_ms + into_ms, &look);
        (void)slp_normalise(fitted);
        slp_cross_q30(fitted, look.offset_dm, error);
        follows =
            slp_normalise(error) <= slp_mul_q30(slp_normalise(look.offset_dm), FIT_TOLERANCE_Q30);
    }
    return follows;
}

/* Begins the track again with more pieces, or failing that for less of the window. */
static void refine(slp_finder *finder, const site_search *search) {
    const int32_t spare_ms = (finder->time_ms - finder->open_ms) - search->duration_ms;
    finder->fitted = 0U;
    if ((finder->piece_count >= MOST_PIECES) && (spare_ms >= LEAST_CUT_MS)) {
        finder->time_ms -= spare_ms / 2;
        finder->piece_count = 1U;
    } else {
        finder->piece_count += 1U + (finder->piece_count / 8U); /* passes through MOST_PIECES */
    }
}

/* Returns about as many looks as it cost. */
static uint32_t fit(slp_problem *problem, slp_finder *finder, const site_search *search) {
    uint32_t looks = 1U;
    if ((finder->piece_count > MOST_PIECES) ||
        (problem->window_count == problem->capacity.windows) ||
        (finder->piece_count > (problem->capacity.track_pieces - problem->piece_count))) {
        problem->lost_windows += (problem->lost_windows < UINT32_MAX) ? 1U : 0U;
        pass_on(problem, finder, search);
    } else if (finder->fitted == finder->piece_count) {
        const int32_t shift_ms = (int32_t)(problem->orbit.given.start_ms - problem->origin_ms);
        looks += finder->piece_count;
        slp_problem_append_window(problem, finder->target, finder->open_ms + shift_ms,
                                  finder->time_ms + shift_ms, finder->piece_count);
        pass_on(problem, finder, search);
    } else {
        looks += 9U;
        if (fit_piece(problem, finder, search)) {
            finder->fitted++;
        } else {
            refine(finder, search);
        }
    }
    return looks;
}

uint32_t slp_finder_advance(slp_problem *problem, slp_finder *finder) {
    site_search search;
    if (!take_site_search(problem, finder->target, &search)) {
        finder->target++;
        return 1U;
    }
    slp_place_of(search.site, &search.place);
    return WORK_PER_LOOK * ((finder->piece_count == 0U) ? scan(problem, finder, &search)
                                                        : fit(problem, finder, &search));
}

bool slp_finder_is_valid(const slp_problem *problem, const slp_finder *finder) {
    site_search search;
    if (finder->cell_ms == 0) {
        return (finder->open_ms == 0) && (finder->piece_count == 0U) && (finder->fitted == 0U);
    }
    bool valid = slp_finder_is_busy(problem, finder) &&
                 take_site_search(problem, finder->target, &search) &&
                 slp_within(finder->cell_ms, 1, LONGEST_CELL_MS) &&
                 slp_within(finder->time_ms, search.from_ms, search.until_ms) &&
                 (finder->fitted <= finder->piece_count);
    if (valid && ((finder->open_ms != 0) || (finder->piece_count != 0U))) {
        const int32_t least_ms = (finder->piece_count != 0U) ? search.duration_ms : 0;
        valid = slp_within(finder->open_ms, search.from_ms, finder->time_ms - least_ms);
    }
    for (uint32_t i = 0U; valid && (i < finder->fitted); i++) {
        valid = slp_cubic_turn_q16(&problem->cubics[problem->piece_count + i]) != 0U;
    }
    return valid;
}
