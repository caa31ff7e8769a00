"""The Resynth tab's own services."""

from hemiola_bridge.services.resynth import loops, map, patterns

SERVICES = (*map.SERVICES, *loops.SERVICES, *patterns.SERVICES)
