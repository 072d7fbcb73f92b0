from pickwindow.domain.balance import balanced
from pickwindow.domain.window import Options, Order, Picker, Rack, Window


def limits(sizes, pickers, balance):
    """Each size is an order for so many units. Those above 100 are out of stock."""
    orders = tuple(Order(f"o{n}", {f"s{n}": size}) for n, size in enumerate(sizes))
    rack = Rack("r", {f"s{n}": 100 for n in range(len(sizes))})
    window = Window("w", orders, (rack,), tuple(pickers), options=Options(balance=balance))
    return [(picker.capacity, picker.max_workload, picker.min_workload) for picker in balanced(window)]


def test_without_the_option_nothing_is_cut():
    assert limits([1] * 4, [Picker("p", 9), Picker("q", 9)], None) == [(9, None, None)] * 2


def test_shares_follow_capacity_and_leave_out_what_is_not_in_stock():
    pickers = [Picker("p", 20), Picker("q", 10), Picker("off", 0)]

    assert limits([1] * 6 + [500], pickers, 0) == [(4, 4, None), (2, 2, None), (0, None, None)]


def test_shares_follow_max_workload_where_every_working_picker_has_one():
    pickers = [
        Picker("p", 9, max_workload=30, min_workload=25),
        Picker("q", 9, max_workload=10),
        Picker("off", 0),
    ]

    assert limits([2] * 10, pickers, 0.1)[:2] == [(9, 17, 17), (9, 6, None)]


def test_an_exact_product_is_not_rounded_up_by_float_noise():
    assert limits([1] * 100, [Picker("p", 99), Picker("q", 99)], 0.1) == [(55, 55, None)] * 2


def test_capacity_stays_where_cutting_it_could_leave_an_order_waiting():
    assert limits([3, 1, 1, 1], [Picker("p", 9), Picker("q", 9)], 0) == [(9, 3, None)] * 2


def test_the_heaviest_order_still_fits_but_no_limit_rises():
    pickers = [Picker("p", 9), Picker("q", 9, max_workload=2)]

    assert limits([9, 1], pickers, 0) == [(9, 9, None), (9, 2, None)]
