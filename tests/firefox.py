"""Drive headless Firefox through Marionette, its built-in remote protocol.

Playwright needs a Firefox of its own, whereas this small client works with a distribution's build.
"""

import base64
import json
import os
import socket
import subprocess
import time
from contextlib import contextmanager

PATIENCE = 120  # seconds
# Firefox makes no requests of its own. Marionette switches off many more services itself.
PREFERENCES = {
    "app.normandy.enabled": False,
    "app.shield.optoutstudies.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtabpage.enabled": False,
    "browser.region.update.enabled": False,
    "browser.safebrowsing.downloads.enabled": False,
    "browser.startup.page": 0,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "nimbus.rollouts.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.enabled": False,
    "browser.download.folderList": 2,  # use browser.download.dir
    "marionette.port": 0,  # choose a free port, and write its number into the profile
}


def wait_until(condition):
    """Call ``condition`` until it returns something true, and return that."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "Firefox took too long"
        time.sleep(0.05)
    return result


class Firefox:
    """A Marionette session. Each message is its length, a colon, and JSON."""

    def __init__(self, stream):
        self.stream = stream
        self._receive()  # the greeting
        self.command("NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self.stream.read(1).strip(b":"), b""))
        return json.loads(self.stream.read(int(length)))

    def command(self, name, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, result = self._receive()
        assert not error, error["message"]
        return result.get("value")

    def evaluate(self, expression):
        return self.command("ExecuteScript", script=f"return {expression}", args=[])

    def _find(self, selector):
        (element,) = self.command("FindElement", using="css selector", value=selector).values()
        return element

    def click(self, selector):
        self.command("ElementClick", id=self._find(selector))

    def screenshot(self, selector):
        """Return the bytes of a PNG of one element."""
        return base64.b64decode(self.command("TakeScreenshot", id=self._find(selector)))

    def choose_file(self, selector, path):
        self.command("ElementSendKeys", id=self._find(selector), text=str(path))


@contextmanager
def started(program, folder):
    """Run Firefox with a new profile in ``folder``, where it also saves its downloads."""
    (profile := folder / "profile").mkdir()
    preferences = PREFERENCES | {"browser.download.dir": str(folder)}
    lines = [f'user_pref("{name}", {json.dumps(value)});\n' for name, value in preferences.items()]
    (profile / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    # A release build obeys services.settings.server only if this variable is set.
    environment = os.environ | {"HOME": str(profile), "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}
    with subprocess.Popen(command, env=environment) as process:
        try:
            port_file = profile / "MarionetteActivePort"
            port = int(wait_until(lambda: port_file.exists() and port_file.read_text()))
            with (
                socket.create_connection(("127.0.0.1", port), PATIENCE) as connection,
                connection.makefile("rwb") as stream,
            ):
                yield Firefox(stream)
        finally:
            process.terminate()
