"""Putting the drums of one clip on the kit of another, which may have other tracks and another key map."""

from dataclasses import replace

from hemiola.clip import Clip
from hemiola.drums.kit import Kit, read_kit
from hemiola.drums.lanes import Lane, Pad, pad_of


def translated(other: Clip, kit: Kit) -> tuple[Clip, Kit]:
    """The drums of another clip on a kit's pads, and the kit with the lanes that this needs."""
    theirs, ours = read_kit(other), kit
    known = {pad for pads in kit.pads for pad in pads}
    pads = {pad: pad for own in theirs.pads for pad in own}
    # A result of this kit has none but its pads, however their roles are now read.
    for lane, own in zip(theirs.lanes, theirs.pads, strict=True) if set(pads) - known else ():
        if (row := _counterpart(lane, own, theirs, ours)) is None:
            pad = kit.home._replace(pitch=_free_key(lane, theirs, kit))
            kit = kit.with_lane(lane._replace(pitch=pad.pitch), (pad,))
        target = (pad,) if row is None else ours.pads[row]
        pads |= {pad: pad if pad in target else target[0] for pad in own}
    notes = (replace(note, **pads[pad_of(note)]._asdict()) for note in other.notes if pad_of(note) in pads)
    return replace(other, notes=tuple(notes)), kit


def _counterpart(lane: Lane, pads: tuple[Pad, ...], theirs: Kit, kit: Kit) -> int | None:
    """The row that plays another kit's lane. Within one map that is the same key, and else the same role."""
    same_role = [row for row, each in enumerate(kit.lanes) if each.role == lane.role]
    same_key = [row for row, each in enumerate(kit.lanes) if each.pitch == lane.pitch]
    one_rack = all(len({own[0][:2] for own in each.pads}) == 1 for each in (kit, theirs))
    one_map = one_rack and theirs.key_map == kit.key_map and len(pads) == 1
    rows = [row for row in same_role if row in same_key] or (same_key if one_map else same_role)
    return rows[0] if rows else None


def _free_key(lane: Lane, theirs: Kit, kit: Kit) -> int:
    """Where the kit's map has such a drum, or the nearest key to that which it does not play."""
    mapped = kit.key_map.keys.get(lane.role, ())
    foreign = mapped and kit.key_map != theirs.key_map and lane.pitch not in mapped
    wanted = mapped[0] if foreign else lane.pitch
    free = set(range(128)) - {pad.pitch for pads in kit.pads for pad in pads}
    return min(free or {wanted}, key=lambda key: (abs(key - wanted), key))
