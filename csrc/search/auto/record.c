#include "search/auto/record.h"

#include "model/orders/stereo.h"

/* A demand's `recorded` is how many of its views the draft has, or one of these. */
#define CHECKED 0xFEU
#define BARRED 0xFFU

#define SLEWS_IN_MEAN 64

/* Begins the draft. Targets that are barred stay so unless `afresh`. */
static void begin_draft(slp_recorder *recorder, slp_tour *tour, bool afresh) {
    (void)memset(recorder, 0, sizeof(*recorder));
    recorder->position = tour->plan->origin;
    recorder->entry = tour->plan->committed;
    recorder->checked = tour->plan->committed;
    recorder->slew_ms = tour->scales.slew_ms;
    for (uint32_t i = 0U; i < tour->problem->target_count; i++) {
        slp_demand *demand = &tour->demands[i];
        demand->recorded = (afresh || (demand->recorded != BARRED)) ? 0U : (uint8_t)BARRED;
    }
    tour->work += tour->problem->target_count / 64U;
}

void slp_record_begin(slp_recorder *recorder, slp_tour *tour) {
    begin_draft(recorder, tour, true);
}

static void take_visit(slp_recorder *recorder, slp_tour *tour) {
    const slp_problem *problem = tour->problem;
    const slp_visit *visit = &tour->visits[recorder->next];
    const uint32_t target = slp_tour_window(tour, recorder->next)->target;
    const int32_t gap_ms = visit->start_ms - recorder->position.pose.time_ms;
    slp_demand *demand = &tour->demands[target];
    slp_entry entry = {.start_ms = visit->start_ms, .window = visit->window};
    const bool wanted = demand->held ? slp_tour_is_pin(tour, recorder->next, &recorder->entry)
                                     : (demand->recorded < slp_views(problem, target));
    recorder->next++;
    if (wanted && slp_position_append(problem, &entry, &recorder->position, &tour->work)) {
        tour->plan->draft[recorder->position.count - 1U] = entry;
        demand->recorded++;
        recorder->pins += demand->held ? 1U : 0U;
        if ((gap_ms / 2) < (entry.slew_ms + problem->model.settle_ms)) {
            const int32_t slew_ms = slp_min(entry.slew_ms, 2 * tour->scales.overhead_ms);
            recorder->slew_ms += (slew_ms - recorder->slew_ms) / SLEWS_IN_MEAN;
        }
    }
}

static void check_set(slp_recorder *recorder, slp_tour *tour) {
    const slp_entry *draft = tour->plan->draft;
    slp_demand *demand =
        &tour->demands[tour->problem->windows[draft[recorder->checked].window].target];
    if (!demand->held && (demand->recorded < CHECKED)) {
        const bool whole = slp_set_is_whole(tour->problem, draft, recorder->position.count,
                                            recorder->checked, &tour->work);
        demand->recorded = (uint8_t)(whole ? CHECKED : BARRED);
        recorder->again = recorder->again || !whole;
    }
    recorder->checked++;
}

bool slp_record_advance(slp_recorder *recorder, slp_tour *tour) {
    const bool stereo = slp_has_stereo(tour->problem);
    bool more = true;
    if (recorder->next < tour->count) {
        take_visit(recorder, tour);
    } else if (stereo && (recorder->checked < recorder->position.count)) {
        check_set(recorder, tour);
    } else if (stereo && recorder->again) {
        begin_draft(recorder, tour, false);
    } else {
        more = false;
    }
    return more;
}

bool slp_record_finish(slp_recorder *recorder, slp_tour *tour) {
    slp_position_finish(tour->problem, &recorder->position, &tour->work);
    return (recorder->pins == tour->plan->pin_count) &&
           (recorder->position.score > tour->plan->score);
}
