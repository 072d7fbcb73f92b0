from pickwindow.domain.window import Options, Order, Picker, Rack, Window
from pickwindow.lab.baseline import call_racks


def window_of(orders, racks, pickers, **options):
    return Window(
        "w",
        tuple(Order(name, lines) for name, lines in orders.items()),
        tuple(Rack(name, stock) for name, stock in racks.items()),
        tuple(pickers),
        options=Options(**options),
    )


def test_the_rack_that_most_open_orders_need_comes_first():
    orders = {"big": {"A": 9}, "b": {"B": 1}, "c": {"C": 1}}
    (work,) = call_racks(window_of(orders, {"deep": {"A": 9}, "wide": {"B": 1, "C": 1}}, [Picker("p", 3)]))
    assert work.racks == ("wide", "deep")


def test_a_free_bin_goes_to_a_released_order_that_the_rack_at_hand_serves():
    orders = {"first": {"A": 1}, "second": {"B": 1}, "third": {"A": 1}, "unreleased": {"A": 1}}
    (work,) = call_racks(window_of(orders, {"a": {"A": 5}, "b": {"B": 5}}, [Picker("p", 3, bins=1)]))
    assert (work.orders, work.racks) == (("first", "third", "second"), ("a", "b"))


def test_a_rack_comes_back_when_the_bins_were_full():
    orders = {"first": {"A": 1, "B": 1}, "second": {"A": 1, "B": 1}}
    (work,) = call_racks(window_of(orders, {"a": {"A": 2}, "b": {"B": 2}}, [Picker("p", 2, bins=1)]))
    assert work.racks == ("a", "b", "a")


def test_a_rack_serves_a_second_picker_only_where_it_may_be_shared():
    floor = {"x": {"A": 1}, "y": {"A": 1}}, {"a": {"A": 2}}, [Picker("p", 1), Picker("q", 1)]
    assert [work.orders for work in call_racks(window_of(*floor))] == [("x",), ()]
    assert [work.orders for work in call_racks(window_of(*floor, max_pickers_per_rack=2))] == [("x",), ("y",)]


def test_orders_that_lack_stock_or_room_are_passed_over():
    orders = {"fits": {"A": 2}, "short": {"A": 2}, "heavy": {"B": 3}, "light": {"B": 2}}
    (work,) = call_racks(window_of(orders, {"r": {"A": 3, "B": 9}}, [Picker("p", 9, max_workload=4)]))
    assert work.orders == ("fits", "light")
