/* A load is built in the spare workspace, so that the live planner is untouched until it is whole.
 */
#include "handler.h"

static slp_status open_load(slp_link *link, slp_status status) {
    link->values.health.loading = 1U;
    link->load_edits = 0U;
    link->load_workspace_bytes = (uint32_t)slp_workspace_bytes(&link->values.capacity);
    return status;
}

slp_status slp_link_configure(slp_link *link) {
    const slp_link_values *values = &link->values;
    return open_load(link,
                     slp_init(link->setup.workspaces[link->spare], link->setup.workspace_bytes,
                              &values->capacity, &values->model, &values->state, &link->load));
}

slp_status slp_link_restore(slp_link *link, const uint8_t *saved, uint32_t bytes) {
    slp_status status = slp_saved_capacity(saved, bytes, &link->values.capacity);
    if (status == SLP_OK) {
        status = slp_restore(link->setup.workspaces[link->spare], link->setup.workspace_bytes,
                             saved, bytes, &link->load);
    }
    return open_load(link, status);
}

void slp_link_discard(slp_link *link) {
    link->values.health.loading = 0U;
    link->load = NULL;
}

slp_status slp_link_close_load(slp_link *link, slp_status status) {
    if (status == SLP_OK) {
        link->live = link->load;
        link->spare ^= 1U;
        link->unstored = false;
        link->values.health.live = 1U;
        link->values.health.workspace_bytes = link->load_workspace_bytes;
        link->values.run.running = 0U;
    }
    slp_link_discard(link);
    return status;
}

slp_status slp_link_commit(slp_link *link) {
    slp_status status = SLP_LINK_E_BROKEN_LOAD;
    if (link->values.health.loading == 0U) {
        return SLP_LINK_E_NO_LOAD;
    }
    if ((link->load != NULL) && (link->values.edits == link->load_edits)) {
        status = slp_check(link->load);
    }
    if (status == SLP_OK) {
        status = slp_link_write_slot(link, link->load);
    }
    return slp_link_close_load(link, status);
}
