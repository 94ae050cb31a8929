"""The JSON Schema and the reader accept the same jobs. Usage: test_schema.py JUDGE_PROGRAM"""

import copy
import json
import re
import subprocess
import sys
import unittest
from pathlib import Path

import jsonschema

ROOT = Path(__file__).resolve().parents[4]
SCHEMA = json.loads((ROOT / "docs/job.schema.json").read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
JUDGE = sys.argv.pop(1)
MISSING = object()
NUMBERS = [-1, 0, 0.4, 0.5, 1, 2.0, 12, 13, 20, 21, 1e6, 1e6 + 1, 3e9]
VALUES = [MISSING, None, True, "", "x", "x + 1", "exact", [], {}, [1, 2], [0, 0, 0], *NUMBERS]
BEYOND_A_SCHEMA = re.compile(
    "does not parse|given in that direction|-2/3 of mu|parallel|another point|past the limit|"
    "within a ratio|in the (crack|fault)'s plane|key .along|different points|no area|one plane|"
    "there is no case|swapped"
)


def full_jobs():
    text = (ROOT / "tests/fuzz/seeds/every_key.json").read_text()
    job = json.loads(re.sub(r"//.*|/\*.*\*/", "", text))
    return [
        job,
        json.loads((ROOT / "tests/fuzz/seeds/cases_and_cracks.json").read_text()),
        json.loads((ROOT / "tests/fuzz/seeds/contact_and_ground.json").read_text()),
        {"mesh": "a.msh", "material": {"lambda": 1, "mu": 1}, "$schema": "job.schema.json"},
    ]


def small_jobs():
    """Each key and each condition in a job of its own, which is quicker to validate."""
    full, more, ground, other = full_jobs()
    base = {"material": full["material"]}
    needs = {"half_space": {"domain": "half_space"}}
    needs["combinations"] = needs["fatigue"] = {"cases": [{"name": "wind"}, {"name": "hot"}]}
    first, *conditions = full.pop("boundary")
    conditions += more.pop("boundary")
    yield other, ()
    yield base | {"exact": full["exact"], "boundary": [first]}, ()
    yield from ((base | {"boundary": [condition]}, ("boundary",)) for condition in conditions)
    for key, value in [*full.items(), *more.items()]:
        yield base | needs.get(key, {}) | {key: value}, (key,)
    base = {key: ground[key] for key in ("domain", "material")}
    yield from ((base | {key: value}, (key,)) for key, value in ground.items())


def paths(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths(value[key], (*path, key))


def at(job, path):
    for key in path:
        job = job[key]
    return job


def changed(job, path, value):
    job = copy.deepcopy(job)
    if value is MISSING:
        del at(job, path[:-1])[path[-1]]
    else:
        at(job, path[:-1])[path[-1]] = value
    return job


def verdicts(jobs):
    lines = "".join(json.dumps(job) + "\n" for job in jobs)
    run = subprocess.run([JUDGE], input=lines, capture_output=True, text=True, check=True)
    return list(zip(jobs, run.stdout.splitlines(), strict=True))


def words_of(keyword):
    return {frozenset(at(SCHEMA, path)) for path in paths(SCHEMA) if path and path[-1] == keyword}


class SchemaTest(unittest.TestCase):
    def test_the_schema_is_valid_and_takes_whole_jobs(self):
        VALIDATOR.check_schema(SCHEMA)
        for job, verdict in verdicts(full_jobs()):
            VALIDATOR.validate(job)
            self.assertEqual(verdict, "accepted")

    def test_both_agree_on_each_changed_value(self):
        changes = [
            (job, path, value)
            for job, top in small_jobs()
            for path in paths(at(job, top), top)
            for value in VALUES
            if path and path[-1] not in (3, 4, 5)
        ]
        judged = verdicts([changed(*change) for change in changes])
        for (_, path, value), (job, verdict) in zip(changes, judged, strict=True):
            if not BEYOND_A_SCHEMA.search(verdict):
                with self.subTest(path=path, value=value, verdict=verdict):
                    self.assertEqual(VALIDATOR.is_valid(job), verdict == "accepted")

    def test_both_know_the_same_keys_and_choices(self):
        wrong = [
            changed(job, (*path, "?"), 1)
            if isinstance(at(job, path), dict)
            else changed(job, path, "?")
            for job in full_jobs()
            for path in paths(job)
        ]
        offered = {
            frozenset(re.findall('"(.*?)"', offer[1]))
            for _, verdict in verdicts(wrong)
            if (offer := re.search("(?:keys here are|must be one of) (.*)", verdict))
        }
        self.assertLessEqual(offered, words_of("properties") | words_of("enum"))
        self.assertLessEqual(words_of("enum"), offered)
        self.assertGreater(len(offered), 15)


if __name__ == "__main__":
    unittest.main()
