"""The words by which a column that is no field shows that it changes what a row means."""

from pickwindow.tables.columns import heading_key, id_names, names


def _words(text: str) -> frozenset[str]:
    return frozenset(map(heading_key, text.split()))


# As a value, or in a heading above dates, flags or quantities: the row is not to be picked, or picked from.
NOT_TO_PICK = {
    "orders": _words(
        "shipped delivered fulfilled dispatched despatched picked packed complete completed closed done "
        "finished cancel cancelled canceled cancellation void voided refunded return returned restocked "
        "rejected rejection deleted archived draft quotation hold held blocked block failed "
        "storniert geliefert versendet versandt erledigt abgeschlossen gesperrt annule annulee livre livree "
        "expedie expediee cancelado entregado enviado"
    ),
    "stock": _words(
        "blocked block quarantine quarantined damaged defective broken expired hold held inspection qc qa qi "
        "restricted unavailable unsellable unfulfillable locked scrap scrapped lost missing transit "
        "reserved allocated committed deleted inactive gesperrt sperrbestand reserviert bloque bloqueado"
    ),
}
NEGATIONS = _words("not no non un be to nicht awaiting")
# With one of these, such a heading is about money or a wish.
NOT_EVENTS = _words(
    "amount value price cost total fee tax by from via id code expected planned allow complete"
)
FLAGS = _words("reason at on date is flag")
QUANTITIES = _words("qty quantity units stock menge")
IN_PARTS = _words(
    "shipped delivered fulfilled picked packed done reserved allocated committed"
)  # 1 is a count
PAYMENT = _words("payment financial billing invoice tax")
NOT_PAID = _words("refunded void voided failed cancelled canceled")
# Places in a stock table from which nothing is picked.
NO_RACK = NOT_TO_PICK["stock"] | _words(
    "receiving inbound staging dock shipping returns customers vendors virtual unassigned unknown tbd"
)
STATUS_HEADINGS = _words("status statut estado stato disposition")
STATUS_HEADING_ENDS = names("status stock_type stock_category order_state line_state")
TO_PICK = _words(
    "open new released ready pending unfulfilled unshipped confirmed approved accepted created processing "
    "paid authorized allocated available active ok good unrestricted sellable normal free instock offen frei"
)

UNIT_HEADINGS = _words(
    "uom unit units unit_of_measure units_of_measure uom_code uom_id uom_name order_uom stock_uom qty_uom "
    "quantity_unit qty_unit base_uom base_unit base_unit_of_measure sales_unit sales_uom order_unit "
    "product_uom product_uom_id um un bun su me meins vrkme einheit mengeneinheit unite unidad"
)
EACHES = _words("ea each eaches pc pcs pce piece pieces unit units un u st stk stuck item items nos no 1")
WEIGHTS = _words("kg kgs g lb lbs oz t to l m")  # and other measures that come in fractions
PACKS = _words("case cases cs carton cartons ctn box boxes pack packs pallet pallets dozen kg lb lbs")

# What tells apart two things with one id.
VARIANTS = frozenset(
    id_names(
        "size colour color variant variation option1_value option2_value flavour flavor condition grade "
        "owner client grosse farbe taille couleur talla"
    )
)
LOTS = frozenset(id_names("lot batch serial charge", "lot_serial_number"))
SITES = frozenset(id_names("warehouse whse wh site plant facility dc depot werk", "warehouse_name site_name"))
SELLERS = frozenset(id_names("company store shop channel marketplace client customer", "fiscal_year"))
DAYS = _words("snapshot_date as_of as_of_date stock_date inventory_date report_date")
# From the largest kind of place to the smallest.
PLACES = tuple(
    frozenset(id_names(nouns))
    for nouns in (
        "building hall floor storage_location storage_type lagerort",
        "area section",
        "aisle row lane gang allee pasillo",
        "rack pod regal bay",
        "shelf level",
        "bin",
    )
)
LINE_IDS = frozenset(
    id_names(
        "line order_line order_item line_item order_detail sales_order_item sales_document_item "
        "item position pos",
        "posnr line_key",
    )
)
RACK_LEVEL = 3
ADDRESSES = frozenset(id_names("location bin storage_bin address", "lagerplatz"))
DUE_TIMES = _words("due cutoff cut deadline ship by")
