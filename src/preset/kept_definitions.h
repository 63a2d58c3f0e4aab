// A preset may remove an inherited name, once it has replaced all that used it. But a built-in can gain uses of the
// name after that preset was written, and the preset must still open.
#pragma once

#include "preset/json.h"

namespace nb {

// Takes out of `own` each null that would remove a name that an inherited definition still uses. That is only done
// where `inherited` has qualified names, as every reworked built-in does; elsewhere such a null is a mistake, and is
// reported.
Json without_harmful_nulls(Json own, const Json& inherited);

}  // namespace nb
