/* Firmware that passes doubles in FPU registers. It sends 1.5 if the planner works beside that. */
#include "port.h"
#include "slewplan.h"

#define COPROCESSOR_ACCESS PORT_REGISTER(uint32_t, 0xE000ED88U)

extern uint8_t port_arena_start[];

static __attribute__((noipa)) double scaled(double factor, uint32_t number) {
    return factor * number;
}

static __attribute__((noinline)) void plan_and_report(void) {
    static const slp_capacity capacity = {.targets = 3U};
    static const slp_model model = {.max_rate_nrad_s = 50000000U, .max_accel_nrad_s2 = 10000000U};
    static const slp_state state = {.end_ms = 1000, .pointing = {0, 0, 1}};
    slp_planner *planner = NULL;
    slp_report report;
    (void)slp_init(port_arena_start, 1U << 20, &capacity, &model, &state, &planner);
    for (uint32_t id = 0U; id < capacity.targets; id++) {
        (void)slp_add_target(planner, id, 1, 1000);
    }
    const double result =
        (slp_read_report(planner, &report) == SLP_OK) ? scaled(0.5, report.used.targets) : 0.0;
    for (size_t i = 0U; i < sizeof(result); i++) {
        port_write(((const uint8_t *)&result)[i]);
    }
}

void port_main(void) {
    COPROCESSOR_ACCESS = 0xFU << 20; /* turns the FPU on */
    __asm__ volatile("dsb\n\tisb");
    port_open();
    plan_and_report();
}
