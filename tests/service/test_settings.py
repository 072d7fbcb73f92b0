"""docs/settings.md against the commands. `python -m tests.service.test_settings` rewrites its table."""

from collections import defaultdict
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from pickwindow.cli import COMMANDS, main

PAGE = Path(__file__).parents[2] / "docs" / "settings.md"
HEAD = "| Variable | Flag | Commands | Default | Meaning |\n| --- | --- | --- | --- | --- |\n"


def default_of(option: click.Option) -> str:
    value = option.to_info_dict()["default"]
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value in (None, ()) else f"`{value}`"


def settings_table() -> str:
    users = defaultdict(list)
    for name in sorted(COMMANDS, key=lambda name: name != "serve"):
        for option in main.get_command(click.Context(main), name).params:
            if isinstance(option, click.Option) and option.envvar:
                choices = (
                    f" ({', '.join(option.type.choices)})" if isinstance(option.type, click.Choice) else ""
                )
                meaning = ((option.help or "") + choices).replace("|", "\\|")
                users[option.envvar, max(option.opts, key=len), default_of(option), meaning].append(name)
    rows = (
        f"| `{variable}` | `{flag}` | {', '.join(names)} | {default} | {meaning} |\n"
        for (variable, flag, default, meaning), names in users.items()
    )
    return HEAD + "".join(rows)


def test_the_table_lists_every_setting_as_the_commands_have_it():
    assert PAGE.read_text().endswith(settings_table()), "Run `python -m tests.service.test_settings`."


@pytest.mark.parametrize(
    ("flag", "value", "named"),
    [
        ("--autoscale", "4,1", "MIN,MAX"),
        ("--autoscale", "3", "MIN,MAX"),
        ("--concurrency", "0", "--concurrency"),
        ("--lease-seconds", "nan", "--lease-seconds"),
        ("--retention-seconds", "inf", "--retention-seconds"),
        ("--prefix", "a:b", "prefix"),
        ("--max-orders", "0", "MAX_ORDERS"),
    ],
)
def test_a_senseless_setting_is_refused_by_name(flag, value, named):
    answer = CliRunner().invoke(main, ["serve", "--redis-url", "not a URL", flag, value])
    assert answer.exit_code == 2
    assert named in answer.stderr


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text().partition(HEAD)[0] + settings_table())
