"""Small files that stand for vast ones. The benchmark of their cost uses them too."""

import io
import zipfile

import openpyxl

HEADER = "trial_id,num_players,num_herder_agents,num_targets,p1_x,p1_z,p1_ang,t1_x,t1_z"
HEAD = 'format = "herdlab-trials"\nversion = 1\n'
START = "    { x = 20.25, y = 20.25 },\n"


def workbook(rows):
    """A workbook whose sheet has the header, and then this XML."""
    book, plain, out = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(HEADER.split(","))
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheetData>", rows.encode() + b"</sheetData>"))
    return out.getvalue()


def trial(number, targets):
    return f"[[trials]]\nid = {number}\nherders = [{{ x = 1, y = 30 }}]\ntargets = [\n{START * targets}]\n"


def wide_table():
    header = HEADER + "".join(f",t{n}_x,t{n}_z" for n in range(2, 151))
    return header + "".join(f"\n{n},1,0,150,1,30,0{',20.25' * 300}" for n in range(10_100))


FILES = {
    "far column.xlsx": lambda: workbook(
        "".join(f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>' for n in range(2, 20_000))
    ),
    "far row.xlsx": lambda: workbook('<row r="1048576"><c r="A1048576"><v>1</v></c></row>'),
    "packed.xlsx": lambda: workbook("<row><c><v>1</v></c></row>" * 2_000_000),
    "dotted key.toml": lambda: HEAD + "a." * 30_000 + "a = 1",
    "quoted key.toml": lambda: HEAD + "[" + '"a = b".' * 30_000 + "a]",
    "nested.toml": lambda: HEAD + "a = " + "[" * 30_000 + "]" * 30_000,
    "many keys.toml": lambda: HEAD + "".join(f"k{n} = 1\n" for n in range(1_500_000)),
    "many trials.toml": lambda: HEAD + "".join(trial(n, 55) for n in range(11_000)),
    "many targets.toml": lambda: HEAD + trial(1, 630_000),
    "one ID.toml": lambda: HEAD + trial(1, 60) * 10_000,
    "many trials.csv": wide_table,
    "blank rows.csv": lambda: HEADER + "\n" * 19_000_000,
    "one row.csv": lambda: "a," * 9_000_000,
}


def write(path):
    content = FILES[path.name]()
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
