"""Tables that the released version read rightly give the same snapshot, byte for byte."""

import pytest

from tests import released

TABLES = {
    "every field": {
        "orders": "order,sku,qty,must_pick,due_at,workload,pinned_to\n007,A,2,yes,2027-03-15T10:00Z,1.5,p1\n",
        "stock": "rack,sku,qty,zone,x,y\nr,A,4,,1,2\nr,A,1,,,\nq,,,,3,4\n",
    },
    "headings that later fields have": {
        "orders": "Order No;Item;Amount;Priority;Bin;Needs\n1;A;2;3;7;wrapping\n1;A;1;3;8;\n2;B;1;1;7;\n",
        "stock": "Pod,Slot,Item,On Hand,At\nr,1,A,4,10%\nr,2,A,4,10%\nq,1,B,1,20%\n",
    },
}


@pytest.mark.parametrize("case", TABLES)
def test_the_same_snapshot(run_import, tmp_path, case):
    today = run_import(**TABLES[case])
    then = released.cli("import", "--pickers=2x5", "--orders=orders", "--stock=stock", cwd=tmp_path)
    assert today.snapshot["orders"]
    assert today.stdout == then.stdout.decode()
