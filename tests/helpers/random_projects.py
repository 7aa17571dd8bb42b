"""Random build files for coq_makefile and dune, with a source in most folders."""

from pathlib import Path

# Without the prelude Coq starts quickly. The declaration leaves the typing flags in the .vo.
SOURCE = "Inductive one := it.\n"
_TYPING = ["-indices-matter", "-impredicative-set"]


def make_project(chance):
    """The files of a project in `p`, and of a folder that it links to."""
    folders = [".", "a", "a/b", "c", "c/far", "not-a-name"]
    files = {"p/a/b/.keep": "", "far/.keep": "", "p/c/far": Path("../../far")}
    lines, chosen = ["-arg -noinit"], chance.sample(folders, 4)
    for number, folder in enumerate(chosen):
        files[f"p/{folder}/M{number}.v"] = SOURCE
        if number < 3:
            lines.append(chance.choice(["", "", "./"]) + str(Path(folder, f"M{number}.v")))
    spellings = [*folders[:5], "a/", "./c", "a/../c", "../p/a", "../far", "../in/b", "../in/../c"]
    files["in"] = Path("p/a")
    for number in range(chance.randrange(4)):
        name = chance.choice([f"L{number}", f"Deep.L{number}", '""'])
        lines.append(f"{chance.choice(['-Q', '-R'])} {chance.choice(spellings)} {name}")
    flag = chance.choice(_TYPING)
    lines.append(chance.choice(["", "-I .", "-I a"]))
    lines.append(chance.choice(["", f"-arg {flag}", f'F = {flag} COQEXTRAFLAGS = "$(F) -q"']))
    if chance.random() < 0.3:
        variable = chance.choice(["COQEXTRAFLAGS", "OTHERFLAGS"])
        files["p/CoqMakefile.local"] = f"{variable} += \\\n  {chance.choice(_TYPING)} # why\n"
    chance.shuffle(lines)
    return files | {"p/_CoqProject": "\n".join(lines)}


def dune_project(chance):
    """The files of a workspace in `p`."""
    header = "(lang dune 2.9)\n(using coq 0.3)\n"
    files = {"p/dune-project": header, "p/flags.sexp": "(-indices-matter)", "p/t0.opam": ""}
    stanzas = {".": []}

    def add(folder, stanza):
        way = chance.choice(["own", "own", "subdir", "include"])
        if way == "include":
            files[f"p/{folder}/dune{len(files)}.inc"] = stanza
            stanza = f"(include dune{len(files) - 1}.inc)"
        if way == "subdir" and folder != ".":
            folder, stanza = ".", f"(subdir {folder} {stanza})"
        stanzas.setdefault(folder, []).append(stanza)

    def env():
        profiles = chance.sample(["dev", "release", "_"], 2)
        each = (f"({name} (coq (flags :standard {chance.choice(_TYPING)})))" for name in profiles)
        return f"(env {' '.join(each)})"

    for number, folder in enumerate(chance.sample(["a", "b", "_c", "d/e"], 3)):
        fields = [f"(name T{number})"]
        below = chance.choice(["sub", "sub", "_sub", "sub/more"])
        files |= {f"p/{folder}/M{number}.v": SOURCE, f"p/{folder}/{below}/N{number}.v": SOURCE}
        if chance.random() < 0.6:
            add(folder, "(include_subdirs qualified)")
            fields.append(chance.choice(["", "", f"(modules :standard \\ M{number})"]))
        if inner := chance.choice(["", "", "(data_only_dirs sub)", "(dirs :standard _* \\ su?)"]):
            add(folder, inner)
        if chance.random() < 0.2:
            files[f"p/{folder}/dune-project"] = header
        elif chance.random() < 0.3:
            fields.append("(package t0)")
        up = "../" * len(folder.split("/"))
        flags = [
            ":standard",
            "",
            ':standard \\ "-indices\\x2dmatter"',
            f"(:include {up}flags.sexp)",
        ]
        fields.append(f"(flags -noinit ({chance.choice(flags)}))")
        add(folder, f"(coq.theory {' '.join(fields)})")
    if chance.random() < 0.6:
        add(".", env())
    rules = ["(dirs :standard _c)", "(dirs (not {a,d}))", "(data_only_dirs b)", "(vendored_dirs a)"]
    add(".", chance.choice(rules))
    if chance.random() < 0.3:
        profile = chance.choice(["", "(profile release)"])
        files["p/dune-workspace"] = f"(lang dune 2.9)\n{profile}\n{env()}"
    return files | {f"p/{folder}/dune": " ; (\n".join(own) for folder, own in stanzas.items()}
