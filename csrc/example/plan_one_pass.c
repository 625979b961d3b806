/* Plans one pass over six targets. The satellite flies straight along x, 600 km up, at 7 km/s. */
#include <stdio.h>

#include <slewplan.h>

#define TARGETS 6U
#define WINDOW_MS 60000

static uint64_t workspace[SLP_WORKSPACE_BYTES(TARGETS, TARGETS, TARGETS, 0, 0, 0, 0, 0) / 8U];

/* A target that lies `cross_m` to the side at `abeam_ms`. */
static slp_status add(slp_planner *planner, uint32_t id, int32_t value, int32_t abeam_ms,
                      int32_t cross_m) {
    static const int32_t quarters[4] = {0, 1, 3, 4};
    const int32_t open_ms = abeam_ms - (WINDOW_MS / 2);
    slp_track_piece track;
    for (int i = 0; i < 4; i++) {
        const int32_t time_ms = open_ms + (quarters[i] * (SLP_PIECE_MS(WINDOW_MS, 1) / 4));
        track.samples[i][0] = 70 * (abeam_ms - time_ms); /* decimetres */
        track.samples[i][1] = 10 * cross_m;
        track.samples[i][2] = 6000000;
    }
    const slp_status status = slp_add_target(planner, id, value, 10000);
    return (status == SLP_OK)
               ? slp_add_window(planner, id, open_ms, open_ms + WINDOW_MS, &track, 1U)
               : status;
}

int main(void) {
    const slp_capacity capacity = {.targets = TARGETS, .windows = TARGETS, .track_pieces = TARGETS};
    const slp_model model = {
        .max_rate_nrad_s = 52359877U, .max_accel_nrad_s2 = 10000000U, .settle_ms = 2000};
    const slp_state state = {.now_ms = 0, .end_ms = 300000, .pointing = {0, 0, 1}};
    const slp_search search = {.algorithm = SLP_AUTO, .seed = 1U, .budget = 200000};
    slp_observation plan[TARGETS];
    slp_planner *planner = NULL;
    uint32_t count = 0U;

    slp_status status = slp_init(workspace, sizeof(workspace), &capacity, &model, &state, &planner);
    for (int32_t i = 0; (status == SLP_OK) && (i < (int32_t)TARGETS); i++) {
        status = add(planner, (uint32_t)i, 100 * (i + 1), 60000 + (5000 * i), 70000 * (i % 3));
    }
    if (status == SLP_OK) {
        status = slp_start(planner, &search);
    }
    while (status == SLP_OK) {
        status = slp_step(planner, 5000U); /* one time slot's worth */
    }
    if (status == SLP_DONE) {
        status = slp_read_plan(planner, 0U, plan, TARGETS, &count);
    }
    for (uint32_t i = 0U; i < count; i++) {
        printf("target %u at %ld ms, after a slew of %ld ms\n", (unsigned)plan[i].id,
               (long)plan[i].start_ms, (long)plan[i].slew_ms);
    }
    printf("%s\n", slp_status_text(status));
    return (status == SLP_OK) ? 0 : 1;
}
