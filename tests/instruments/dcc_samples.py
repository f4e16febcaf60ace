"""Small digital calibration certificates, put together from their parts."""

KELVIN, CELSIUS, GRAM = r"\kelvin", r"\degreecelsius", r"\gram"


def tag(element, /, *content, **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{element}{written}>{''.join(content)}</{element}>\n"


def name(text):
    return tag("dcc:name", tag("dcc:content", text, lang="en")) if text else ""


def si(element, *content, **children):
    return tag(f"si:{element}", *(tag(f"si:{key}", text) for key, text in children.items()), *content)


def numbers(values, unit, expanded="", k="2", more=""):
    stated = si("expandedUncXMLList", uncertaintyXMLList=expanded, coverageFactorXMLList=k) if expanded else ""
    return si("realListXMLList", stated, more, valueXMLList=values, unitXMLList=unit)


def real(value, unit, expanded="", more=""):
    stated = si("expandedUnc", uncertainty=expanded, coverageFactor="2") if expanded else ""
    return si("real", stated, more, value=value, unit=unit)


def quantity(role, *content, called=""):
    return tag("dcc:quantity", name(called), *content, refType=f"basic_{role}")


def table(*content, **attributes):
    return tag("dcc:list", *content, **attributes)


def result(*content, called="Results", **attributes):
    return tag("dcc:result", name(called), tag("dcc:data", *content), **attributes)


def condition(status, *content):
    inside = tag("dcc:influenceCondition", name("Adjustment"), tag("dcc:status", status), tag("dcc:data", *content))
    return tag("dcc:influenceConditions", inside)


def section(*results, conditions="", **attributes):
    return tag("dcc:measurementResult", name("Calibration"), conditions, tag("dcc:results", *results), **attributes)


def item(serial="T-100", **attributes):
    mark = tag("dcc:identification", tag("dcc:issuer", "manufacturer"), tag("dcc:value", serial), name("Serial no."))
    return tag("dcc:item", name("Prüfling"), tag("dcc:identifications", mark), **attributes)


def certificate(*sections, items="", day="2024-03-05"):
    core = tag(
        "dcc:coreData",
        tag("dcc:uniqueIdentifier", "K-2024-17"),
        tag("dcc:beginPerformanceDate", "2024-03-04"),
        tag("dcc:endPerformanceDate", day),
    )
    issuer = tag("dcc:calibrationLaboratoryCode", "D-K-00000"), tag("dcc:contact", name("Example calibration service"))
    due = tag("dcc:statement", tag("dcc:date", "2999-03-05"), refType="basic_recalibration")
    heading = (
        core,
        tag("dcc:items", items or item()),
        tag("dcc:calibrationLaboratory", *issuer),
        tag("dcc:statements", due),
    )
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tag(
        "dcc:digitalCalibrationCertificate",
        tag("dcc:administrativeData", *heading),
        tag("dcc:measurementResults", *sections),
        **{"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si", "schemaVersion": "3.3.0"},
    )


def of_columns(*columns):
    return certificate(section(result(table(*columns))))


REFERENCE = quantity("referenceValue", numbers("273.150 323.150 373.150", KELVIN))
INDICATION = quantity("measuredValue", numbers("273.20 323.12 373.25", KELVIN))
ERROR = quantity("measurementError", numbers("0.050 -0.030 0.100", KELVIN, "0.020"))
THERMOMETER = of_columns(REFERENCE, INDICATION, ERROR)
FOUND = table(REFERENCE, quantity("measurementError", numbers("0.40 0.50 0.60", KELVIN, "0.03")))
ADJUSTED = certificate(
    section(result(table(REFERENCE, INDICATION, ERROR)), conditions=condition("beforeAdjustment", FOUND))
)


def weight(serial_id, mass):
    nominal = quantity("nominalValue", real("100", GRAM))
    measured = quantity("measuredValue", real(mass, GRAM, "0.00005"), called="Measured value")
    return section(result(nominal, measured, called="Conventional mass"), refId=serial_id)


WEIGHTS = certificate(
    weight("a", "100.00012"), weight("b", "99.99991"), items=item("W-1", id="a") + item("W-2", id="b")
)
