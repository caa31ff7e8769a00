"""The networks of `hemiola.analysis.drum_model` in PyTorch, and how each is fitted."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from hemiola.analysis.descriptors import COLUMNS
from hemiola.analysis.drum_model import CLASSES, VOICE_CLASSES, drum_inputs, voice_inputs
from hemiola.analysis.hit_features import standardised
from training.drum_classes.examples import LABELS

TAKES_PER_BATCH, ROWS_PER_BATCH = 24, 256
WITHOUT_TIMBRE_SHARE = 0.15


class InContext(nn.Module):
    def __init__(self, inputs, widths, outputs, dropout):
        super().__init__()
        self.first, self.second = nn.Linear(inputs, widths[0]), nn.Linear(*widths)
        self.context = nn.Linear(4 * widths[1], widths[1])
        self.alone, self.exit = nn.Linear(widths[1], outputs), nn.Linear(widths[1], outputs)
        self.dropout = dropout

    def forward(self, inputs, takes):
        """Logits without context and with it. `takes` numbers each hit's take, in rising order."""
        own = self.second(functional.dropout(self.first(inputs).relu(), self.dropout)).relu()
        members = functional.one_hot(takes).float()
        means = members @ (members.T @ own / members.sum(dim=0)[:, None])
        joined = (takes[1:] == takes[:-1])[:, None]
        before, after = (
            functional.pad(own[:-1] * joined, (0, 0, 1, 0)),
            functional.pad(own[1:] * joined, (0, 0, 0, 1)),
        )
        judged = self.context(torch.hstack([own, before, after, means])).relu()
        alone = self.alone(own)
        return alone, alone + self.exit(judged)


class Units(nn.Module):
    def __init__(self, rows):
        super().__init__()
        scale = 1 / rows.std(dim=0)
        scale[COLUMNS["harmony"]] = scale[COLUMNS["loudness"]] = 0  # neither says which drum it is
        self.register_buffer("mean", rows.mean(dim=0))
        self.register_buffer("scale", scale)
        self.first, self.second = nn.Linear(rows.shape[1] + 1, 192), nn.Linear(192, 96)
        self.exit = nn.Linear(96, len(CLASSES))

    def forward(self, rows, are_whole):
        inputs = (rows - self.mean) * self.scale
        inputs += 0.3 * torch.randn_like(inputs) * (self.scale > 0)
        inputs[:, COLUMNS["timbre"]] *= torch.rand(len(rows), 1) > WITHOUT_TIMBRE_SHARE
        hidden = functional.dropout(self.first(torch.column_stack([inputs, are_whole])).relu(), 0.4)
        return self.exit(self.second(hidden).relu())


def optimised(network, loss, steps, weight_decay):
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=weight_decay, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=steps, pct_start=0.15)
    for _ in range(steps):
        optimiser.zero_grad()
        loss().backward()
        optimiser.step()
        schedule.step()
    return {name: values.half().numpy() for name, values in network.state_dict().items()}


def fit_in_context(inputs, targets, criterion, *, outputs, widths, steps, noise, weight_decay):
    network = InContext(inputs[0].shape[1], widths, outputs, 0.1)
    # Drawing noise afresh would take longer than the rest of a step.
    noises = noise * torch.randn(4096 + TAKES_PER_BATCH * max(map(len, inputs)), inputs[0].shape[1])

    def loss():
        chosen = torch.randint(len(inputs), (TAKES_PER_BATCH,)).tolist()
        takes = torch.repeat_interleave(torch.tensor([len(inputs[number]) for number in chosen]))
        batch, wanted = (torch.cat([each[number] for number in chosen]) for each in (inputs, targets))
        alone, judged = network(batch + noises[torch.randint(4096, ()) :][: len(batch)], takes)
        return 0.3 * criterion(alone, wanted) + criterion(judged, wanted)

    return optimised(network, loss, steps, weight_decay)


def class_targets(example):
    targets = example.labels[:, : len(CLASSES)].copy()
    targets[:, CLASSES.index("other")] |= example.labels[:, LABELS.index("breath")]
    return targets


def fit_drums(examples, steps, *, widths=(128, 64), noise=0.2, weight_decay=0.4):
    """Voices are among its examples, so that one that goes unnoticed still gets likely drums."""
    targets = [
        torch.tensor(np.column_stack([class_targets(each), np.full(len(each.labels), each.is_voice)])).float()
        for each in examples
    ]
    criterion = functional.binary_cross_entropy_with_logits
    return fit_in_context(
        [torch.tensor(drum_inputs(each.features)) for each in examples],
        targets,
        criterion,
        outputs=len(CLASSES) + 1,
        widths=widths,
        steps=steps,
        noise=noise,
        weight_decay=weight_decay,
    )


def allowed_classes(example):
    """Which of `VOICE_CLASSES` each hit may be. What annotators call "other" may be any real sound."""
    known = example.labels[:, [LABELS.index(name) for name in VOICE_CLASSES[:-1]]]
    is_other = example.labels[:, LABELS.index("other")] & ~known.any(axis=1)
    return np.column_stack([known | is_other[:, None], ~example.labels.any(axis=1)])


def any_allowed_loss(logits, allowed, smoothing=0.02):
    logs = logits.log_softmax(dim=1)
    return (
        -(1 - smoothing) * logs.masked_fill(~allowed, -torch.inf).logsumexp(dim=1).mean()
        - smoothing * logs.mean()
    )


def fit_voice(examples, steps, *, widths=(64, 32), noise=0.8, weight_decay=0.3):
    voices = [each for each in examples if each.is_voice]
    return fit_in_context(
        [torch.tensor(voice_inputs(each.features)) for each in voices],
        [torch.tensor(allowed_classes(each)) for each in voices],
        any_allowed_loss,
        outputs=len(VOICE_CLASSES),
        widths=widths,
        steps=steps,
        noise=noise,
        weight_decay=weight_decay,
    )


def fit_contrasts(examples, steps):
    inputs, targets = [], []
    for each in examples:
        drums = each.labels[:, [LABELS.index(name) for name in VOICE_CLASSES[:-2]]]
        if each.is_voice and each.labels.any(axis=1).all() and (kept := drums.any(axis=1)).any():
            inputs.append(standardised(each.features[kept]))
            targets.append(drums[kept].argmax(axis=1))
    inputs, targets = torch.tensor(np.concatenate(inputs)), torch.tensor(np.concatenate(targets))
    network = nn.ModuleDict({"exit": nn.Linear(inputs.shape[1], len(VOICE_CLASSES) - 2)})

    def loss():
        chosen = torch.randint(len(inputs), (ROWS_PER_BATCH,))
        batch = inputs[chosen]
        return functional.cross_entropy(
            network["exit"](batch + 0.5 * torch.randn_like(batch)), targets[chosen]
        )

    return optimised(network, loss, steps, 0.3)


def without_wires(rows, targets):
    """Snares that ring on with no noise above 1 kHz. They are toms to the ear, and would teach toms wrong."""
    noise_db = rows[:, COLUMNS["bands"]][:, 10:].max(dim=1).values
    ring_db = rows[:, COLUMNS["decay"].start + 4]  # at about 0.1 s
    return (targets[:, CLASSES.index("snare")] > 0) & (noise_db < -24) & (ring_db > -18)


def fit_units(examples, steps):
    described = [each for each in examples if each.rows is not None]
    rows = torch.tensor(np.concatenate([each.rows for each in described]))
    targets = torch.tensor(np.concatenate([class_targets(each) for each in described])).float()
    are_whole = torch.tensor([float(each.are_whole) for each in described for _ in each.rows])
    kept = ~without_wires(rows, targets)
    rows, targets, are_whole = rows[kept], targets[kept], are_whole[kept]
    network = Units(rows)

    def loss():
        chosen = torch.randint(len(rows), (ROWS_PER_BATCH,))
        return functional.binary_cross_entropy_with_logits(
            network(rows[chosen], are_whole[chosen]), targets[chosen]
        )

    return optimised(network, loss, steps, 0.4)


def fit(examples, seed, effort=1.0):
    """The arrays of a `DrumModel`."""
    torch.set_num_threads(1)
    arrays = {}
    fitters = {"units": (fit_units, 6000), "drums": (fit_drums, 4000), "voice": (fit_voice, 500)}
    for name, (fitter, steps) in (fitters | {"contrasts": (fit_contrasts, 500)}).items():
        torch.manual_seed(seed)
        fitted = fitter(examples, max(20, round(effort * steps)))
        arrays |= {f"{name}.{layer}": values for layer, values in fitted.items()}
    return arrays
