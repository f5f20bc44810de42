import os
import subprocess
import sys

from tests.helpers import ANNONAY
from tests.processes import Installation
from tests.production.stack import Api

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_schemathesis_finds_no_error_and_no_answer_off_the_schema(tmp_path):
    examples = 5 * int(os.environ.get("ALDO_FUZZ", "1"))
    with Installation(tmp_path, ALDO_QUOTA_FACTOR="1000") as installation:
        server = installation.serve()
        study = Api(server.url).save()
        # With a real territory, study and key, requests get past the 404s.
        (tmp_path / "schemathesis.toml").write_text(
            f'[parameters]\n"path.id" = "{study["id"]}"\n"path.code" = "{ANNONAY}"\n"path.number" = 1\n'
        )
        command = [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/api/v1/schema/"),
            *(
                "--checks",
                CHECKS,
                "--seed",
                "1",
                "--max-examples",
                str(examples),
                "--phases",
                "examples,fuzzing",
            ),
            *("--header", f"Authorization: Bearer {study['edit_key']}", "--request-timeout", "60"),
            *(
                "--exclude-method",
                "DELETE",
                "--exclude-path-regex",
                "/keys/",
                "--suppress-health-check",
                "all",
            ),
        ]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=3000)
        assert done.returncode == 0 and "passed" in done.stdout, (
            done.stdout[-6000:] + done.stderr[-2000:]
        )
        assert "Traceback" not in server.log.read_text()
