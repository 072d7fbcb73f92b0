import json
from pathlib import Path

import pytest

FLAGS = ["--column=orders.order=Beleg", "--where=orders.Status=Open", "--fill-down", "--decimal=comma"]
ORDERS = "Beleg;sku;qty;Status\n1;A;1,000;Open\n;A;1;Open\n2;A;5;Done\n"


def test_tomorrows_export_needs_one_flag(run_import):
    today = run_import(*FLAGS, "--save-mapping=erp.json", orders=ORDERS)
    assert today.orders == {"1": {"A": 2}}
    assert run_import("--mapping=erp.json", orders=ORDERS).snapshot == today.snapshot
    assert json.loads(Path("erp.json").read_text()) == {
        "version": 1,
        "column": ["orders.order=Beleg"],
        "where": ["orders.Status=Open"],
        "decimal": "comma",
        "fill_down": True,
    }


def test_a_flag_takes_the_place_of_the_saved_one(run_import):
    run_import(*FLAGS, "--save-mapping=erp.json", orders=ORDERS)
    imported = run_import("--mapping=erp.json", "--where=orders.Status!=Open", orders=ORDERS)
    assert imported.orders == {"2": {"A": 5}}


def test_nothing_is_saved_by_a_failed_import_or_over_a_table(run_import):
    assert run_import("--save-mapping=erp.json", orders=ORDERS).error
    assert not Path("erp.json").exists()
    assert "would overwrite a table" in run_import("--save-mapping=stock").error


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"version": 2}', "$.version"),
        ('{"version": 1, "colum": []}', "unknown field `colum`"),
        ('{"version": 1, "time_zone": "Mars"}', "is no zone"),
        ("order,sku", "is no mapping file"),
    ],
)
def test_a_faulty_mapping_is_named(run_import, content, message):
    assert message in run_import(mapping=content).error
