import pytest

from ground_sim.errors import InputError
from ground_sim.inputs import load_scenario

PARTS = {
    "span": "start = 2020-03-24T00:00:00Z\nend = 2020-03-25T00:00:00Z",
    "targets": 'targets = "targets.csv"',
    "top": "",
    "orbit": "[orbit]\naltitude_km = 600\ninclination_deg = 97.8\nraan_deg = 340\n"
    "arg_latitude_deg = 0\nj2 = true",
    "satellite": "[satellite]\nmax_rate_deg_s = 3\nmax_torque_nm = 1\ninertia_kg_m2 = 100",
    "more": "",
}


class Folder:
    """A small valid scenario, of which a test replaces some parts and files."""

    def __init__(self, path):
        self.path = path
        self.write("targets.csv", "id,lat,lon,priority,duration_s\nA,30,120,2,10\n")

    def write(self, name, content):
        (self.path / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def scenario(self, **parts):
        self.write("scenario.toml", "\n".join((PARTS | parts).values()) + "\n")
        return self.path / "scenario.toml"

    def load(self, **parts):
        return load_scenario(self.scenario(**parts))

    def refusal(self, **parts):
        with pytest.raises(InputError) as caught:
            self.load(**parts)
        return str(caught.value)

    def targets(self, content, **parts):
        self.write("targets.csv", content)
        return self.load(**parts).targets

    def targets_refusal(self, content, **parts):
        self.write("targets.csv", content)
        return self.refusal(**parts)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)
