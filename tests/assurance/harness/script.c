#include "script.h"

#include <stdlib.h>
#include <string.h>

static script split(script *from, size_t bytes) {
    const script front = {from->bytes, (bytes < from->left) ? bytes : from->left};
    from->bytes += front.left;
    from->left -= front.left;
    return front;
}

void script_take(script *from, void *to, size_t bytes) {
    const script front = split(from, bytes);
    memset(to, 0, bytes);
    memcpy(to, front.bytes, front.left);
}

void script_open(script *from, opening *given) {
    script_take(from, &given->capacity, sizeof(given->capacity));
    script_take(from, &given->model, sizeof(given->model));
    script_take(from, &given->state, sizeof(given->state));
}

bool script_next(script *from, call *next) {
    const bool more = from->left > 0U;
    script_take(from, next, offsetof(call, data));
    next->kind %= CALL_KINDS;
    next->data = split(from, next->data_bytes);
    return more;
}

/* The array is a block of its own and of just its size, so that ASan sees a read past its end. */
static slp_status call_with_array(slp_planner *planner, const call *made, size_t row_bytes) {
    const int64_t *numbers = made->numbers;
    script data = made->data;
    const uint32_t id = (uint32_t)numbers[0];
    slp_ephemeris ephemeris;
    slp_order_window window;
    slp_cloud_report report;
    script_take(&data, &ephemeris, (made->kind == SET_EPHEMERIS) ? sizeof(ephemeris) : 0U);
    script_take(&data, &window, (made->kind == ADD_ORDER_WINDOW) ? sizeof(window) : 0U);
    script_take(&data, &report, (made->kind == REPORT_CLOUD) ? sizeof(report) : 0U);
    const uint32_t count = (uint32_t)(data.left / row_bytes);
    void *rows = malloc(count * row_bytes);
    script_take(&data, rows, count * row_bytes);
    slp_status status;
    if (made->kind == ADD_WINDOW) {
        status = slp_add_window(planner, id, numbers[1], numbers[2], rows, count);
    } else if (made->kind == ADD_ORDER_WINDOW) {
        status = slp_add_order_window(planner, id, &window, rows, count);
    } else if (made->kind == SET_SUPPLY) {
        status = slp_set_supply(planner, id, rows, count);
    } else if (made->kind == SET_FORECAST) {
        status = slp_set_forecast(planner, id, rows, count);
    } else if (made->kind == PIN_VIEWS) {
        status = slp_pin_views(planner, id, (uint32_t)numbers[1], rows, count);
    } else if (made->kind == SET_VALUES) {
        status = slp_set_values(planner, rows, (const int32_t *)rows + count, count);
    } else if (made->kind == SET_MUSTS) {
        status = slp_set_musts(planner, rows, count, (uint32_t)numbers[1]);
    } else if (made->kind == SET_PANELS) {
        status = slp_set_panels(planner, rows, count);
    } else if (made->kind == REPORT_CLOUD) {
        status = slp_report_cloud(planner, &report, rows, id, (id != 0U) ? (count / id) : count);
    } else {
        status = slp_set_ephemeris(planner, &ephemeris, rows, count);
    }
    free(rows);
    return status;
}

slp_status script_call(slp_planner *planner, const call *made) {
    const int64_t *numbers = made->numbers;
    const uint32_t id = (uint32_t)numbers[0];
    script data = made->data;
    union {
        slp_site site;
        slp_state state;
        slp_order_terms terms;
        slp_guidance guidance;
        slp_model model;
        slp_search search;
        slp_antenna antenna;
        slp_station station;
        slp_file file;
    } given;
    script_take(&data, &given, sizeof(given));
    switch (made->kind) {
    case ADD_TARGET:
        return slp_add_target(planner, id, (int32_t)numbers[1], (int32_t)numbers[2]);
    case ADD_WINDOW:
        return call_with_array(planner, made, sizeof(slp_track_piece));
    case SET_SUPPLY:
        return call_with_array(planner, made, sizeof(slp_supply_span));
    case SET_EPHEMERIS:
        return call_with_array(planner, made, sizeof(slp_orbit_point));
    case ADD_BLACKOUT:
        return slp_add_blackout(planner, numbers[0], numbers[1]);
    case ADD_SITE:
        return slp_add_site(planner, id, &given.site);
    case SET_VALUE:
        return slp_set_value(planner, id, (int32_t)numbers[1]);
    case CANCEL_TARGET:
        return slp_cancel_target(planner, id);
    case PIN:
        return slp_pin(planner, id, numbers[1]);
    case UNPIN:
        return slp_unpin(planner, id);
    case MARK_FAILED:
        return slp_mark_failed(planner, id);
    case RETRY:
        return slp_retry(planner, id, numbers[1]);
    case REMOVE_BLACKOUT:
        return slp_remove_blackout(planner, numbers[0], numbers[1]);
    case SET_MODEL:
        return slp_set_model(planner, &given.model);
    case READ_GUIDANCE:
        return slp_read_guidance(planner, numbers[0], &given.guidance);
    case ADD_ORDER:
        return slp_add_order(planner, id, (int32_t)numbers[1], (int32_t)numbers[2], &given.terms);
    case ADD_ORDER_WINDOW:
        return call_with_array(planner, made, sizeof(slp_track_piece));
    case SET_FORECAST:
        return call_with_array(planner, made, sizeof(slp_cloud_step));
    case PIN_VIEWS:
    case SET_VALUES: /* the ids, and then as many values */
        return call_with_array(planner, made, sizeof(int64_t));
    case SET_MUSTS:
        return call_with_array(planner, made, sizeof(uint32_t));
    case REPORT_CLOUD:
        return call_with_array(planner, made, sizeof(uint8_t));
    case SET_UNKNOWN_COVER:
        return slp_set_unknown_cover(planner, (int32_t)numbers[0]);
    case SET_PANELS:
        return call_with_array(planner, made, sizeof(slp_panel));
    case FAIL_WHEEL:
        return slp_fail_wheel(planner, id);
    case SET_ANTENNA:
        return slp_set_antenna(planner, &given.antenna);
    case ADD_STATION:
        return slp_add_station(planner, id, &given.station);
    case LOSE_CONTACT:
        return slp_lose_contact(planner, id, numbers[1], numbers[2]);
    case SET_DEADLINE:
        return slp_set_deadline(planner, id, numbers[1], numbers[2]);
    case SET_FILE:
        return slp_set_file(planner, &given.file);
    case REPLAN:
        return slp_replan(planner, &given.state);
    case START:
        return slp_start(planner, &given.search);
    case STEP:
        return slp_step(planner, (uint32_t)numbers[0]);
    default:
        return SLP_OK;
    }
}
