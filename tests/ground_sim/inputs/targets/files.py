"""Target files in each format, for tests."""

import csv
import io
import json
import zipfile

import openpyxl


def table(*rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()


def xlsx(*rows, formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def zipped(parts):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return saved.getvalue()


def edited(archive, old, new):
    """A zip file with some of its XML replaced."""
    with zipfile.ZipFile(io.BytesIO(archive)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


def feature(coordinates=(2.4, 48.9), kind="Point", name="A", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"name": name} | properties}


def geojson(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def placemark(inside="", shape="<Point><coordinates>2.4,48.9</coordinates></Point>", name="A"):
    return f"<Placemark><name>{name}</name>{inside}{shape}</Placemark>\n"


def kml(*inside):
    return f'<kml xmlns:gx="x"><Document>\n{"".join(inside)}</Document></kml>'


def with_columns(kind, columns):
    """One target at 48.9° N, 2.4° E, with more columns."""
    rows = (["name", "lat", "lon", *columns], ["A", 48.9, 2.4, *columns.values()])
    data = (f"<Data name='{key}'><value>{cell}</value></Data>" for key, cell in columns.items())
    return {
        "csv": lambda: table(*rows),
        "xlsx": lambda: xlsx(*rows),
        "geojson": lambda: geojson(feature(**columns)),
        "kml": lambda: kml(placemark(f"<ExtendedData>{''.join(data)}</ExtendedData>")),
    }[kind]()


FORMATS = ("csv", "xlsx", "geojson", "kml")
