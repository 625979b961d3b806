#include "search/auto/record.h"

void slp_record_begin(slp_recorder *recorder, slp_tour *tour) {
    (void)memset(recorder, 0, sizeof(*recorder));
    recorder->position = tour->plan->origin;
    for (uint32_t i = 0U; i < tour->problem->target_count; i++) {
        tour->demands[i].recorded = false;
    }
    tour->work += tour->problem->target_count / 64U;
}

/* Whether the best plan has this very observation as a pin. */
static bool is_pin(slp_tour *tour, const slp_entry *entry, uint32_t target) {
    const slp_plan *plan = tour->plan;
    const uint32_t index = slp_plan_find(tour->problem, plan, target);
    tour->work += index / 32U;
    return (index >= plan->committed) && (index < plan->count) &&
           (plan->entries[index].start_ms == entry->start_ms);
}

bool slp_record_advance(slp_recorder *recorder, slp_tour *tour) {
    if (recorder->next >= tour->count) {
        return false;
    }
    const slp_visit *visit = &tour->visits[recorder->next];
    const uint32_t target = slp_tour_window(tour, recorder->next)->target;
    const int32_t from_ms = recorder->position.pose.time_ms;
    slp_demand *demand = &tour->demands[target];
    slp_entry entry = {.start_ms = visit->start_ms, .window = visit->window};
    recorder->next++;
    if (!demand->recorded && (!demand->held || is_pin(tour, &entry, target)) &&
        slp_position_append(tour->problem, &entry, &recorder->position, &tour->work)) {
        tour->plan->draft[recorder->position.count - 1U] = entry;
        demand->recorded = true;
        recorder->pins += demand->held ? 1U : 0U;
        if (((entry.start_ms - from_ms) / 2) < (entry.slew_ms + tour->problem->model.settle_ms)) {
            recorder->close_slews_ms += (uint32_t)entry.slew_ms;
            recorder->close_count++;
        }
    }
    return true;
}

bool slp_record_is_better(const slp_recorder *recorder, const slp_tour *tour) {
    return (recorder->pins == tour->plan->pin_count) &&
           (recorder->position.score > tour->plan->score);
}
