"""One module for each kind of asset, with all that it is. `kind.Kind` is their interface."""

from gts_core.model.assets.hydro import Hydro
from gts_core.model.assets.lines import Lines
from gts_core.model.assets.renewables import Renewables
from gts_core.model.assets.storage import Storage
from gts_core.model.assets.thermal import Thermal
from gts_core.model.assets.zones import Zones

KINDS = {kind.table: kind() for kind in (Zones, Renewables, Thermal, Hydro, Storage, Lines)}
