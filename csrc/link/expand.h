/* Expands packets.def through the includer's RECORD and ARRAY. It has no guard on purpose. */
#define CONTROL(code, name) RECORD(SLP_KIND_CONTROL, code, name)
#define LIVE(code, name) RECORD(SLP_KIND_LIVE, code, name)
#define EDIT(code, name) RECORD(SLP_KIND_EDIT, code, name)
#define ROW(code, name) RECORD(SLP_KIND_ROW, code, name)
#define TELEMETRY(code, name) RECORD(SLP_KIND_TELEMETRY, code, name)
#define FIELD(type, member) ARRAY(type, member, 1)

#include "packets.def"

#undef RECORD
#undef ARRAY
