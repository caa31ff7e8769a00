"""The options reference, from the declarations:

python -m hemiola_bridge.reference > docs/reference/options.md
"""

from collections.abc import Iterator

from hemiola_bridge.services import SERVICES

_INTRODUCTION = """# Options

Each service's options, generated from their declarations. An option has the same name over
[OSC](osc.md) and in Python, and is a flag on the command line: `keep_swing` is `--keep-swing` or
`--no-keep-swing`. A list is written with commas."""


def lines() -> Iterator[str]:
    yield _INTRODUCTION
    for service in SERVICES.values():
        paths = f" Paths: {', '.join(f'`{name}`' for name in service.paths)}." if service.paths else ""
        yield f"\n## {service.name}\n\n{service.help[0].upper()}{service.help[1:]}.{paths}"
        if specs := service.options.specs().values():
            yield "\n| Option | Default | Values | Meaning |\n|---|---|---|---|"
        for spec in specs:
            allowed = f"a list, each {spec.allowed}" if spec.many else spec.allowed
            cells = (f"`{spec.name}`", spec.spell(spec.default), allowed, spec.help)
            yield "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    print("\n".join(lines()))
