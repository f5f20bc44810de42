"""How entered amounts are shared out between units. The code is in `_scopes` and in each source."""

from ._scopes import (
    Scope as Scope,
    differs as differs,
    scopes_of as scopes_of,
    spread as spread,
    with_all as with_all,
)
from ._sources.conversions.entering import (
    EnteredChanges as EnteredChanges,
    changes_in as changes_in,
)
from ._sources.hedgerows import hedgerows_in as hedgerows_in
