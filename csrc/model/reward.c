#include "model/reward.h"

#include "model/orders/forecast.h"

#define Q60_PER_PPM 1152921504607

static int32_t share_q30(int32_t ppm) {
    return (int32_t)((ppm * Q60_PER_PPM) >> 30);
}

static int32_t off_nadir_sine_squared_q30(const slp_problem *problem, const slp_window *window,
                                          int32_t start_ms) {
    const uint32_t last_track =
        (uint32_t)window->piece_count - slp_window_terms_of(problem, window)->track_pieces;
    slp_pose middle;
    slp_pose nadir;
    slp_middle_pose(problem, window, start_ms, &middle);
    slp_track_pose(problem, window, last_track, middle.time_ms, &nadir);
    const int32_t cosine_q30 = slp_dot_q30(middle.sight.axis, nadir.sight.axis) * 64;
    return slp_max(SLP_ONE_Q30 - slp_mul_q30(cosine_q30, cosine_q30), 0);
}

int32_t slp_reward_lost(const slp_problem *problem, const slp_window *window, int32_t start_ms,
                        uint32_t *work) {
    const slp_target *target = &problem->targets[window->target];
    const int32_t whole = target->value / (int32_t)slp_views(problem, window->target);
    int32_t worth = slp_set_has_failed(target) ? 0 : whole;
    if (problem->model.quality_weight_ppm != 0) {
        worth -=
            slp_mul_q30(worth, slp_mul_q30(share_q30(problem->model.quality_weight_ppm),
                                           off_nadir_sine_squared_q30(problem, window, start_ms)));
        *work += 2U;
    }
    if (problem->capacity.forecast_steps != 0U) {
        worth -= slp_mul_q30(worth, share_q30(slp_cloud_ppm(problem, window, start_ms)));
    }
    return whole - worth;
}
