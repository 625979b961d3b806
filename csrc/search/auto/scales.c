#include "search/auto/scales.h"

/* The square root of 10 degrees: the first guess of a slew, until there is a plan to measure. */
#define USUAL_ROOT_ANGLE_Q29 224289000U

SLP_ONE_COPY int32_t slp_period_ms(const slp_problem *problem, const slp_scales *scales) {
    return slp_min(scales->duration_ms + problem->model.settle_ms + scales->slew_ms,
                   SLP_LONGEST_PERIOD_MS);
}

void slp_survey_add(slp_survey *survey, const slp_problem *problem, const slp_window *window,
                    int32_t ready_ms) {
    const int64_t reward = slp_window_reward(problem, window);
    if ((reward > 0) && slp_window_is_open(window, ready_ms)) {
        const uint32_t zeros = slp_leading_zeros((uint32_t)reward);
        survey->duration_ms += (uint32_t)window->duration_ms;
        survey->window_ms += (uint32_t)(window->last_start_ms - window->first_start_ms);
        survey->log2_reward_q8 += ((30U - zeros) << 8) + (((uint32_t)reward << zeros) >> 23);
        survey->reward_bits |= (uint32_t)reward;
        survey->usable++;
    }
}

/* The best reward has its top bit just under SLP_POINTS. */
static uint64_t in_points(uint32_t reward_bits, uint32_t amount) {
    return ((uint64_t)amount * (1U << slp_leading_zeros(reward_bits))) >> 10;
}

SLP_ONE_COPY int32_t slp_reward_points(uint32_t reward_bits, int64_t reward) {
    const uint64_t points = (reward > 0) ? (in_points(reward_bits, (uint32_t)reward) | 1U) : 0U;
    return (points < (uint64_t)SLP_POINTS) ? (int32_t)points : SLP_POINTS;
}

int32_t slp_decay(int32_t value, uint32_t halvings_q16) {
    const int32_t whole = value >> (halvings_q16 >> 16);
    return whole - slp_mul_high(whole, (int32_t)((halvings_q16 & 0xFFFFU) << 15));
}

void slp_survey_conclude(const slp_survey *survey, slp_chain *chain, slp_scales *scales) {
    const slp_problem *problem = chain->problem;
    const uint32_t log2_q8 = survey->log2_reward_q8 / survey->usable;
    const int32_t reward = slp_decay(1 << 30, ((30U << 8) - log2_q8) << 8);
    const uint64_t torque_q16 = in_points(survey->reward_bits, problem->torque_cost_per_ms_q16);
    scales->points = slp_reward_points(survey->reward_bits, reward);
    scales->duration_ms = (int32_t)slp_divide(survey->duration_ms, survey->usable);
    scales->window_ms = (int32_t)slp_divide(survey->window_ms, survey->usable) + 1;
    scales->slew_ms = slp_turn_ms(&problem->agility, USUAL_ROOT_ANGLE_Q29);
    scales->usable = (int32_t)survey->usable;
    chain->torque_points_per_ms_q16 = (torque_q16 < UINT32_MAX) ? (uint32_t)torque_q16 : UINT32_MAX;
}
