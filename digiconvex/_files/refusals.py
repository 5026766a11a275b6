"""Formats that are recognised only to be refused by name."""

import re

from .arrays import ARCHIVE, PICKLED

_VOLUME = "convert it to NIfTI, NRRD or TIFF"
_TABLE = "save its points as CSV"
_MESH = f"{_TABLE}, or pass format='table' (--format table) if it lists nothing else"
_BINARY = {
    rb"\xff\xd8\xff": "a JPEG picture, whose compression blurs a mask; save the mask as PNG",
    rb"RIFF....WEBP": "a WebP picture; save the mask as PNG",
    rb".{128}DICM": f"a DICOM file; {_VOLUME}",
    rb".{208}MAP ": f"an MRC volume; {_VOLUME}",
    rb"(\x5c\x01\0\0|\0\0\x01\x5c).{344}": f"an Analyze header; {_VOLUME}",
    rb"ZISRAWFILE|\xda\xce\xbe\x0a": f"a microscope's CZI or ND2 file; {_VOLUME}",
    rb"Iout\0": "an ImageJ ROI; save it as a mask, with Edit > Selection > Create Mask",
    rb"PAR1|ARROW1": "a Parquet or Arrow table; read it with pandas or polars, and pass the table",
    rb"CDF[\x01\x02\x05]": "a classic NetCDF file; open it with xarray, and pass the array",
    # Five integers (a type, two sizes, whether it is complex, the name's length), and the name.
    rb"(\0|2|\x0a|\x14|\x1e|\()\0\0\0.{8}[\0\1]\0\0\0[\2-@]\0\0\0[A-Za-z]\w*\0": (
        "a MATLAB file of version 4; save it with `save -v7`"
    ),
    rb"\xd0\xcf\x11\xe0|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": ARCHIVE,
}
_TEXT = {
    rb"(ObjectType|NDims)\s*=": f"a MetaImage file; {_VOLUME}",
    rb"# (AmiraMesh|Avizo)|#INRIMAGE": f"an Amira or Inrimage volume; {_VOLUME}",
    rb"# vtk DataFile": f"a VTK file; {_VOLUME}, or {_TABLE}",
    rb"ply\s+format ": f"a PLY mesh; {_MESH}",
    rb"(#[^\n]*\n)*(ST)?C?N?4?n?OFF\s+\d": f"an OFF mesh; {_TABLE}, without its line of counts",
    rb"(#[^\n]*\n)*VERSION [\d.]+\s+FIELDS": f"a PCD point cloud; {_MESH}",
    rb"solid\b[^\n]*\s+facet normal": f"an STL mesh; {_TABLE}",
    rb"%%MatrixMarket": f"a Matrix Market file; {_TABLE}",
    rb"DIM\s*=\s*\d+\s.*(CONV_SECTION|INEQUALITIES_SECTION|VALID)": (
        f"a PORTA file of points or inequalities; {_TABLE}"
    ),
    rb"(_application|_type) |.*^(POINTS|VERTICES|FACETS|INEQUALITIES)\n1 ": (
        f"a polymake file; {_TABLE}, without their first coordinate"
    ),
    rb"<\?xml|\{\s*\"|\[\s*[\[{]": f"JSON or XML; {_TABLE}",
    rb"/\* XPM|#define \w+_width": "an XPM or XBM picture; save it as PNG",
}


def refuse_known(head: bytes, is_table: bool) -> None:
    if re.match(rb"\x80[\x02-\x05]|\(?[dl]p0\n|cnumpy", head):
        raise ValueError(PICKLED)
    text = head.lstrip().replace(b"\r\n", b"\n")
    binary = _BINARY if b"\0" in head else {}
    textual = {} if is_table else _TEXT
    for signatures, start in ((binary, head), (textual, text)):
        for signature, what in signatures.items():
            if re.match(signature, start, re.DOTALL | re.MULTILINE):
                raise ValueError(f"it is {what}")


def refuse_octave(text: bytes) -> None:
    """Of Octave's text, only one plain matrix is a table."""
    if not re.match(rb"(#[^\n]*\n|\s)*?# name: [^\n]*\n# type: ", text[:4096]):
        return
    if text.count(b"# name: ") > 1 or not re.search(rb"# type: (bool )?matrix\s+# rows: ", text):
        raise ValueError(
            "it is Octave's text, with more than one plain matrix; save it with `save -v7`, and "
            "choose the array with dataset= (--dataset)"
        )
