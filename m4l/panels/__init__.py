"""One module for each device, holding its `DEVICE`."""

import pkgutil

NAMES = sorted(module.name for module in pkgutil.iter_modules(__path__))
