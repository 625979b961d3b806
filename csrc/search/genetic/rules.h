/* The settings of the paper's algorithms: their ranges and their defaults. */
#ifndef SLP_RULES_H
#define SLP_RULES_H

#include "model/problem.h"

#define SLP_MILLION 1000000U

/* slp_genetic with every default taken, but for the temperature. */
typedef struct slp_rules {
    uint32_t genes;
    uint32_t population;
    uint32_t parents;
    uint32_t mutation_ppm;
    uint32_t neighbours;
    uint32_t tenure;
    uint32_t cooling_ppm;
    uint32_t patience;
    bool has_tabu;
    bool anneals;
} slp_rules;

/* SLP_OK if the algorithm and its settings are in range, and fit even with every target that the
 * capacity allows. */
slp_status slp_rules_check(const slp_problem *problem, const slp_search *search);

void slp_rules_derive(const slp_search *search, const slp_model *model, uint32_t targets,
                      slp_rules *rules);

/* `value_sum` is over all `targets`, of which there is at least one. */
uint32_t slp_first_temperature(const slp_search *search, const slp_rules *rules, uint64_t value_sum,
                               uint32_t targets);

/* `whole` times a share, rounded down. */
uint32_t slp_share(uint32_t whole, uint32_t share_ppm);

#endif
