"""What exports call our tables and columns. Only drafts and notices use these, never a plan."""

from steadyplan.files.spelling import folded, near_miss, words

_TABLES = {
    "bom": "boms billofmaterials billofmaterial billsofmaterials recipe recipes "
    "productstructure stückliste stueckliste stuecklisten stücklisten nomenclature",
    "actuals": "actual history sales shipments",
    "receipts": "receipt supply inbound purchase purchases po wip",
    "orders": "order orderbook backlog auftraege aufträge",
    "stock": "inventory onhand bestand",
    "forecast": "fcst demand prognose bedarf",
    "items": "item products articles materials master skus parts artikel",
    "capacity": "capacities resources machines workcenters",
    "usage": "routing routings",
    "changeovers": "changeover setupmatrix cleaning rüstmatrix ruestmatrix",
    "current_setup": "currentsetups initialsetup initialsetups linestatus",
    "days_off": "holidays closures",
    "units": "uom conversions",
}
_QUANTITY = "quantity qty openqty ordered orderqty menge amount units volume"
_COLUMNS = {
    "item": "sku material article product part itemno partno artikel item",
    "period": "period week duedate date month due delivery woche kw monat datum bucket",
    "cycle": "version snapshot",
    "demand": f"demand forecast fcst sales actual actuals bedarf {_QUANTITY}",
    "quantity": f"{_QUANTITY} onhand stock bestand",
    "production": f"production lot {_QUANTITY}",
    "holding_cost": "holding carrying storage",
    "setup_cost": "setup changeover ordering",
    "production_cost": "unitcost standardcost",
    "initial_stock": "onhand openingstock",
    "safety_stock": "safety",
    "min_lot": "moq minlotsize",
    "resource": "resource machine workcenter workcentre line",
    "capacity": "capacity hours available",
    "unit_time": "runtime cycletime",
    "order": "orderno ordernumber orderid salesorder so po pono ponumber purchaseorder "
    "purchaseorderid purchasingdocument workorder bestellung",
    "supplier": "vendor lieferant fournisseur proveedor",
    "priority": "prio priorität prioritaet",
    "expires": "expires expiry expiration expire expdate bestbefore bestbeforedate useby "
    "usebydate sled bbd mhd verfallsdatum",
    "scrap": "waste wastage shrinkage ausschuss",
    "fixed": "fix fixemenge perlot",
    "whole_units": "integer indivisible discrete",
    "customer": "customer client kunde",
    "date": "date day holiday datum",
    "unit": "uom unit unitofmeasure unitmeasurecode baseunit einheit",
    "factor": "factor conversion",
    "parent": "parent assembly father header finished product material baugruppe kopfmaterial",
    "component": "component child ingredient komponente material part partno item artikel",
    "per": "basequantity baseqty basismenge batchsize batchquantity batchqty perquantity",
    "from": "validfrom effectivefrom effectivedate efffrom effin datein start gültigab gueltigab "
    "previous predecessor von",
    "until": "validto validuntil effectiveto effto effout dateout to thru end expiry expiration "
    "obsolete gültigbis gueltigbis",
    "level": "lvl bomlevel bomlvl depth indent stufe ebene niveau nivel outline",
    "phantom": "dummy blowthrough",
    "route": "alternative alternate productionversion",
    "family": "setupgroup setupfamily rüstgruppe",
    "carry_over": "setupcarryover",
    "space": "pallets palletspaces",
    "to": "next successor nach",
    "time": "duration hours minutes rüstzeit",
    "cost": "costs rüstkosten",
}
DELIVERED = ("delivered", "shipped", "received", "geliefert")
# A header with one of these words describes the thing, and is not the thing itself.
_ABOUT = {"description", "group", "family", "type", "offering", "text", "price", "value", "status"}


def table_called(name: str) -> str | None:
    said = {*words(name), folded(name)}
    alike = (table for table, names in _TABLES.items() if said & {folded(table), *names.split()})
    return next(alike, None)


def header_for(column: str, headers: list[str]) -> str | None:
    # A setup group is a family, and a changeover may be from a family or a group.
    about = _ABOUT - ({"group", "family"} if column in ("family", "from", "to") else set())
    headers = [each for each in headers if not set(words(each)) & {*about, *DELIVERED}]
    if column in ("period", "order", "supplier"):
        # An expiry date is not the period, and an order's date is not its number.
        other = (
            _COLUMNS["expires"] if column == "period" else f"date time line item part {_QUANTITY}"
        )
        headers = [each for each in headers if not {*words(each), folded(each)} & {*other.split()}]
    names = [folded(column), *_COLUMNS.get(column, "").split()]
    guesses = (
        *(each for name in names for each in headers if folded(each) == name),
        *(each for name in names for each in headers if name in words(each)),
        *(each for each in headers if near_miss(each, [column])),
    )
    return guesses[0] if guesses else None
