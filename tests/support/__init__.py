import json
from pathlib import Path

ROOT = Path(__file__).parents[2]
TEMPLATES = ROOT / "workbook_templates"
DATA = ROOT / "tests" / "data"
KNOWN = json.loads((DATA / "known_answers.json").read_text("utf-8"))
WOOD_Z = [0, 7 / 43, 7 / 43, 14 / 43]
INTERPRETER = r"C:\Users\Équipe d'été & Co\fflfp\Scripts\python.exe"
AWKWARD = ["=1+1", "@cmd", "#N/A", "007", "a\x1b[31m", "_x0041_", "<r>&</r>", "'quoted", "چوب 🌲"]
