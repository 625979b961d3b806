#include "search/auto/draft.h"

#include "model/downlinks/standing.h"
#include "model/orders/stereo.h"
#include "model/orders/urgency.h"
#include "search/auto/trim.h"

/* A target's `drafted` is how many of its views the draft has, or one of these. */
#define CHECKED 0xFEU
#define BARRED 0xFFU

#define SLEWS_IN_MEAN 64
#define MUST_SCORE 0x2000000000000000 /* more than any two scores differ */

/* Begins the draft. Targets that are barred stay so unless `afresh`. */
static void begin_draft(slp_drafter *drafter, slp_tour *tour, bool afresh) {
    (void)memset(drafter, 0, sizeof(*drafter));
    drafter->position = tour->plan->origin;
    drafter->entry = tour->plan->committed;
    drafter->checked = tour->plan->committed;
    drafter->slew_ms = tour->scales.slew_ms;
    for (uint32_t i = 0U; i < tour->problem->target_count; i++) {
        slp_target_state *state = &tour->targets[i];
        state->drafted = (afresh || (state->drafted != BARRED)) ? 0U : (uint8_t)BARRED;
    }
    tour->work += tour->problem->target_count / 64U;
}

void slp_draft_begin(slp_drafter *drafter, slp_tour *tour) {
    begin_draft(drafter, tour, true);
}

static bool is_same(const slp_entry *one, const slp_entry *other) {
    return (one->start_ms == other->start_ms) && (one->window == other->window) &&
           (one->hold == other->hold);
}

/* Whether the best plan has this entry, after the same one as the draft does. */
static bool is_known(slp_drafter *drafter, const slp_plan *plan, const slp_entry *entry) {
    const uint32_t shown = slp_plan_shown(plan);
    const uint32_t drafted = drafter->position.count;
    while ((drafter->known < shown) && (plan->entries[drafter->known].start_ms < entry->start_ms)) {
        drafter->known++;
    }
    const uint32_t known = drafter->known;
    return (known < shown) && (known > plan->committed) && (drafted > plan->committed) &&
           is_same(&plan->entries[known], entry) &&
           is_same(&plan->entries[known - 1U], &plan->draft[drafted - 1U]);
}

/* An executive replans so often that a whole draft may have to be one move. So it takes the
 * passages that the best plan has kept, at a cost that does not depend on whether they were. */
static bool append(slp_drafter *drafter, slp_tour *tour, slp_entry *entry) {
    const slp_problem *problem = tour->problem;
    if (slp_is_flown(problem) && slp_is_tracking(problem) && is_known(drafter, tour->plan, entry)) {
        uint32_t uncounted = 0U;
        *entry = tour->plan->entries[drafter->known];
        tour->work += SLP_WORK_A_KNOWN_VISIT;
        return slp_position_append(problem, entry, SLP_TIME_PLANNED, &drafter->position,
                                   &uncounted);
    }
    return slp_position_append(problem, entry, SLP_TIME_AFRESH, &drafter->position, &tour->work);
}

static void take_visit(slp_drafter *drafter, slp_tour *tour) {
    const slp_problem *problem = tour->problem;
    const slp_visit *visit = &tour->visits[drafter->next];
    const uint32_t target = slp_tour_window(tour, drafter->next)->target;
    const int32_t gap_ms = visit->start_ms - drafter->position.pose.time_ms;
    slp_target_state *state = &tour->targets[target];
    const bool sends = slp_tour_sends(tour, drafter->next);
    slp_entry entry;
    slp_tour_entry(tour, visit, &entry);
    bool wanted = state->held ? slp_tour_is_pin(tour, drafter->next, &drafter->entry)
                              : (state->drafted < slp_views(problem, target));
    drafter->next++;
    if (sends) {
        wanted = slp_trim_downlink(tour, &drafter->position, drafter->next, &entry);
    }
    if (wanted && append(drafter, tour, &entry)) {
        tour->plan->draft[drafter->position.count - 1U] = entry;
        state->drafted = sends ? 0U : (uint8_t)(state->drafted + 1U);
        drafter->pins += state->held ? 1U : 0U;
        if (!sends && ((gap_ms / 2) < (entry.slew_ms + problem->model.settle_ms))) {
            const int32_t slew_ms = slp_min(entry.slew_ms, 2 * tour->scales.overhead_ms);
            drafter->slew_ms += (slew_ms - drafter->slew_ms) / SLEWS_IN_MEAN;
        }
    }
}

static void check_set(slp_drafter *drafter, slp_tour *tour) {
    const slp_entry *draft = tour->plan->draft;
    slp_target_state *state =
        &tour->targets[tour->problem->windows[draft[drafter->checked].window].target];
    if (!state->held && (state->drafted < CHECKED)) {
        const bool whole = slp_set_is_whole(tour->problem, draft, drafter->position.count,
                                            drafter->checked, &tour->work);
        state->drafted = (uint8_t)(whole ? CHECKED : BARRED);
        drafter->again = drafter->again || !whole;
    }
    drafter->checked++;
}

static void bar(slp_drafter *drafter, slp_tour *tour, const slp_entry *entry) {
    tour->targets[tour->problem->windows[entry->window].target].drafted = BARRED;
    drafter->again = true;
}

/* Bars the last observations, until the rest come as near to the final level as the best plan. */
static void bar_the_last(slp_drafter *drafter, slp_tour *tour) {
    const slp_problem *problem = tour->problem;
    const slp_plan *plan = tour->plan;
    int64_t lack = drafter->standing.lack - plan->standing.lack;
    for (uint32_t left = drafter->position.count; (left > plan->committed) && (lack > 0); left--) {
        const slp_entry *entry = &plan->draft[left - 1U];
        if (!slp_entry_is_downlink(problem, entry) && !slp_entry_is_pinned(problem, entry)) {
            bar(drafter, tour, entry);
            lack -= (int64_t)problem->model.stores[SLP_RECORDER].imaging_flow *
                    problem->windows[entry->window].duration_ms;
        }
    }
}

static SLP_SELDOM void assess(slp_drafter *drafter, slp_tour *tour) {
    const slp_problem *problem = tour->problem;
    const slp_plan *plan = tour->plan;
    slp_queue queue;
    slp_assess(problem, plan, plan->draft, drafter->position.count, &queue, &drafter->standing);
    for (uint32_t i = 0U; i < queue.late; i++) {
        const uint32_t tag = slp_queue_late_tag(&queue, i);
        if (slp_is_to_blame(problem, plan, plan->draft, tag)) {
            bar(drafter, tour, &plan->draft[tag]);
        }
    }
    if (slp_tour_sketches(tour) && !drafter->again) {
        bar_the_last(drafter, tour);
    }
    drafter->assessed = true;
    tour->work += queue.steps / 4U;
}

bool slp_draft_advance(slp_drafter *drafter, slp_tour *tour) {
    const bool stereo = slp_has_stereo(tour->problem);
    const bool delivers = slp_has_delivery(tour->problem);
    bool more = true;
    if (drafter->next < tour->count) {
        take_visit(drafter, tour);
    } else if (stereo && (drafter->checked < drafter->position.count)) {
        check_set(drafter, tour);
    } else if ((stereo || delivers) && drafter->again) {
        begin_draft(drafter, tour, false);
    } else if (delivers && !drafter->assessed) {
        assess(drafter, tour);
    } else {
        more = false;
    }
    return more;
}

/* The draft's score, as it counts against that of the best plan. */
static SLP_SELDOM int64_t score_with_musts(slp_drafter *drafter, slp_tour *tour) {
    const slp_plan *plan = tour->plan;
    drafter->missing_musts =
        slp_missing_musts(tour->problem, plan, plan->draft, drafter->position.count);
    tour->work += tour->problem->target_count / 16U;
    const int32_t fewer = (int32_t)plan->missing_musts - (int32_t)drafter->missing_musts;
    return drafter->position.score + (slp_min(slp_max(fewer, -1), 1) * MUST_SCORE);
}

bool slp_draft_finish(slp_drafter *drafter, slp_tour *tour) {
    slp_position_finish(tour->problem, &drafter->position, &tour->work);
    const int64_t score =
        slp_has_musts(tour->problem) ? score_with_musts(drafter, tour) : drafter->position.score;
    if (drafter->pins != tour->plan->pin_count) {
        return false;
    }
    if (slp_has_delivery(tour->problem)) {
        return slp_standing_beats(&drafter->standing, score, tour->plan) &&
               (!slp_is_steered(tour->problem) || slp_bookings_can_be_drafted(tour));
    }
    return (score + ((tour->scales.focus_ms != 0) ? 1 : 0)) > tour->plan->score;
}
