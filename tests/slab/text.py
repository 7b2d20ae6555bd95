"""Names and paths come out of slab as they were written."""
import os
import shutil
import unittest

from harness import SlabTest

CASE = "speed = 1\nsteady = true\nleft = 1\n[[region]]\nthickness = 1\ncells = 2\nabsorption = 1\n"
ABSORBER = "NUM_GROUPS 1\nSIGMA_T_BEGIN\n0 1\nSIGMA_T_END\n"
NAMES = [
    (r'"Cœur \"A\""', 'Cœur "A"'),
    (r'"Caf\u00E9 \U0001F600 \\N\tÅ"', "Café 😀 \\N\tÅ"),
    (r"'C:\New\Über'", r"C:\New\Über"),
    ('"L’eau “Lourde”, № 2 – ＃1" # a "comment"', "L’eau “Lourde”, № 2 – ＃1"),
    ("‘L’Été’", "L’Été"),
    ("“炉心 “B””", "炉心 “B”"),
    ('"Mixed”', "Mixed"),
    ('"“”"', "“”"),
    ('"""\nTwo \\\n   Wörds\n"Q""""', 'Two Wörds\n"Q"'),
    ("'''It's `B_2` @x'''", "It's `B_2` @x"),
    ("\"'Tis\"", "'Tis"),
]


class Text(SlabTest):
    def test_a_name_is_printed_and_stored_as_written(self):
        for written, name in NAMES:
            for encoding in ["utf-8", "utf-16"]:
                with self.subTest(written=written, encoding=encoding):
                    self.write("a.toml", f"{CASE}name = {written}\nsource = 0\n".encode(encoding))
                    self.assertIn(f" in {name}\n", self.solve("a.toml", encoding="utf-8"))
                    self.assertEqual(self.summary("a")["layers"][0]["name"], name)

    def test_a_name_may_be_in_a_code_page_a_flag_or_an_inline_table(self):
        self.write("a.toml", f'{CASE}name = "Cœur € É"'.encode("cp1252"))
        self.write("b.toml", 'steady = true\nregion = [{name = "Ø", end = 1}, {"NAME" = "É\\"", end = 2}]')
        for flags, names in [("a.toml", ["Cœur € É"]), ("b.toml", ["Ø", 'É"']),
                             ('--steady --region end=1 name=Cœur"A"\\n', ['Cœur"A"\\n'])]:
            self.solve(flags + " --name slab")
            self.assertEqual([layer["name"] for layer in self.summary()["layers"]], names)

    @unittest.skipUnless(shutil.which("gnuplot"), "needs gnuplot")
    def test_gnuplot_is_given_the_names_and_can_read_them(self):
        self.write("a.toml", "steady = true\nleft = 1\n" + "".join(
            f"[[region]]\nthickness = 1\ncells = 1\nname = {written}\n" for written, _ in NAMES))
        self.solve("a.toml", draw=True)
        self.echo_gnuplot()
        self.solve("a.toml")
        for _, name in NAMES:
            label = " ".join(name.lstrip("'").replace("'", "''").split())
            self.assertIn(f"'{label}' at".encode(), self.files()["a.png"])

    @unittest.skipUnless(os.environ.get("SLAB_HAS_GROUPS") == "1", "needs groups")
    def test_a_path_is_opened_as_written(self):
        for written, path in [(r'"Données \"B\".xs"', 'Données "B".xs'), (r'"\u0141\\ódź.xs"', "Ł\\ódź.xs")]:
            self.write(path, ABSORBER)
            self.write("Cœur.toml", f"steady = true\nleft = 1\n[[region]]\nthickness = 1\nlibrary = {written}\n")
            self.solve("Cœur.toml --output Été")
            self.assertEqual(self.summary("Été/Cœur")["layers"][0]["name"], path[:-3])

    def test_a_message_quotes_what_was_written(self):
        for line, *words in [
            ('origin = "Zéro"', "origin = Zéro"), ('"Épais" = 1', "'Épais'"), ("Épais = 1", "'Épais = 1'"),
            (f'origin = "{"é" * 100}"', "é" * 77 + "..."), (r'library = "Data\New.xs"', r"Data\New", "backslash"),
            (r'region = [{end = 1, library = "data\fuel.xs"}]', r"data\u000cuel.xs", "backslash"),
        ]:
            with self.subTest(line=line):
                self.write("a.toml", f"steady = true\n{line}\n")
                self.refused("a.toml", "line 2", *words, encoding="utf-8")


unittest.main()
