#include "planner/step.h"
#include "slewplan_inspect.h"

slp_status slp_step_generation(slp_planner *planner, uint32_t work) {
    return slp_step_or_pause(planner, work, true);
}

static void copy_generation(const slp_planner *planner, uint32_t *ids, int64_t *scores,
                            uint32_t *tabu) {
    const slp_evolution *search = &planner->evolution;
    const uint32_t genes = search->rules.genes;
    for (uint32_t i = 0U; i < (search->rules.population * genes); i++) {
        ids[i] = planner->problem.targets[search->chromosomes[i]].id;
    }
    (void)memmove(scores, search->selection.scores, search->rules.population * sizeof(int64_t));
    for (uint32_t row = 0U; row < genes; row++) {
        tabu[(row * genes) + row] = 0U;
        for (uint32_t column = 0U; column < row; column++) {
            const slp_swap swap = {column, row};
            const uint32_t countdown = slp_tabu_countdown(&search->tabu, &swap);
            tabu[(row * genes) + column] = countdown;
            tabu[(column * genes) + row] = countdown;
        }
    }
}

slp_status slp_read_generation(slp_planner *planner, slp_generation *generation, uint32_t *ids,
                               int64_t *scores, uint32_t *tabu) {
    slp_status status = slp_enter(planner, SLP_EVERYTHING);
    if (status != SLP_OK) {
        return status;
    }
    const slp_rules *rules = &planner->evolution.rules;
    if ((generation == NULL) || (ids == NULL) || (scores == NULL) || (tabu == NULL)) {
        status = SLP_E_NULL;
    } else if (!slp_between_generations(planner)) {
        (void)memset(generation, 0, sizeof(*generation));
    } else if ((generation->genes < rules->genes) || (generation->population < rules->population)) {
        status = SLP_E_BUFFER;
    } else {
        generation->genes = rules->genes;
        generation->population = rules->population;
        generation->temperature = planner->evolution.course.temperature;
        copy_generation(planner, ids, scores, tabu);
    }
    return slp_leave(planner, status, 0U);
}
