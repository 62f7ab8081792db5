//! Headless Chromium, driven over its DevTools pipe, so that no port is opened.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(120);
/// Chrome comes first: on Ubuntu, AppArmor lets it use its sandbox, and denies that to Chromium.
const PROGRAMS: [&str; 4] = [
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "chromium-browser",
    "chromium",
];
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --remote-debugging-pipe \
    --window-size=1500,1000";

pub struct Chromium {
    process: Child,
    messages: Receiver<Value>,
    session: Value,
    last_id: u64,
    /// Everything that the page has reported unasked.
    pub events: Vec<Value>,
    _profile: TempDir,
}

impl Chromium {
    /// `None`, after saying so, where Chromium is not installed.
    pub fn start() -> Option<Self> {
        let program = testkit::program(&PROGRAMS)?;
        let profile = TempDir::new().unwrap();
        let is_root = profile.path().metadata().unwrap().uid() == 0;
        // The pipe is file descriptors 3 and 4, which the shell can set up for us.
        let mut process = Command::new("sh")
            .args([
                "-c",
                r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#,
            ])
            .arg(program)
            .args(FLAGS.split_whitespace())
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(process.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            let mut messages = output.split(0).map_while(Result::ok);
            messages.try_for_each(|bytes| sender.send(serde_json::from_slice(&bytes).unwrap()))
        });
        let session = Value::Null;
        let events = Vec::new();
        let mut browser = Self {
            process,
            messages,
            session,
            last_id: 0,
            events,
            _profile: profile,
        };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        browser.session = browser.call("Target.attachToTarget", attach)["sessionId"].take();
        for domain in ["Page", "Runtime", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        Some(browser)
    }

    pub fn open(&mut self, file: &Path) {
        self.load(
            "Page.navigate",
            json!({ "url": format!("file://{}", file.display()) }),
        );
    }

    pub fn reload(&mut self) {
        self.load("Page.reload", json!({}));
    }

    fn load(&mut self, method: &str, params: Value) {
        self.events.clear();
        self.call(method, params);
        self.wait_for(|event| event["method"] == "Page.loadEventFired");
    }

    fn wait_for(&mut self, is_awaited: impl Fn(&Value) -> bool) {
        while !self.events.iter().any(&is_awaited) {
            let event = self.receive();
            self.events.push(event);
        }
    }

    /// Clicks the first element that matches, and returns the name and the text of the file that it saves.
    pub fn download(&mut self, selector: &str) -> (String, String) {
        let folder = TempDir::new().unwrap();
        let behaviour =
            json!({ "behavior": "allow", "downloadPath": folder.path(), "eventsEnabled": true });
        self.call("Browser.setDownloadBehavior", behaviour);
        self.click(selector);
        let is_done = |event: &Value| {
            event["method"] == "Browser.downloadProgress" && event["params"]["state"] == "completed"
        };
        self.wait_for(is_done);
        self.events.retain(|event| !is_done(event));
        let file = fs::read_dir(&folder).unwrap().next().unwrap().unwrap();
        (
            file.file_name().into_string().unwrap(),
            fs::read_to_string(file.path()).unwrap(),
        )
    }

    pub fn set_window(&mut self, width: u32, height: u32) {
        let metrics =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", metrics);
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let request = json!({ "expression": expression, "returnByValue": true });
        let mut reply = self.call("Runtime.evaluate", request);
        assert!(reply["exceptionDetails"].is_null(), "{expression}: {reply}");
        reply["result"]["value"].take()
    }

    /// Moves the mouse to the middle of the first element that matches.
    fn hover(&mut self, selector: &str) -> Value {
        let mut mouse = self.evaluate(&format!(
            "{{ const element = document.querySelector({});
                element.scrollIntoView({{ block: 'center' }});
                const box = element.getBoundingClientRect();
                ({{ x: box.x + box.width / 2, y: box.y + box.height / 2 }}) }}",
            json!(selector)
        ));
        mouse["type"] = "mouseMoved".into();
        self.call("Input.dispatchMouseEvent", mouse.clone());
        mouse
    }

    pub fn click(&mut self, selector: &str) {
        let at = self.hover(selector);
        for kind in ["mousePressed", "mouseReleased"] {
            let event = json!({ "type": kind, "x": at["x"], "y": at["y"], "button": "left", "clickCount": 1 });
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    /// Presses and releases a key, wherever the focus is.
    pub fn press(&mut self, key: &str) {
        let (code, text) = match key {
            "Tab" => (9, ""),
            "Enter" => (13, "\r"),
            "Escape" => (27, ""),
            " " => (32, " "),
            _ => (40, ""),
        };
        for kind in ["keyDown", "keyUp"] {
            let event =
                json!({ "type": kind, "key": key, "windowsVirtualKeyCode": code, "text": text });
            self.call("Input.dispatchKeyEvent", event);
        }
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let mut request = json!({ "id": self.last_id, "method": method, "params": params });
        if !self.session.is_null() {
            request["sessionId"] = self.session.clone();
        }
        let pipe = self.process.stdin.as_mut().unwrap();
        pipe.write_all(format!("{request}\0").as_bytes()).unwrap();
        loop {
            let mut message = self.receive();
            if message["id"] == self.last_id {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn receive(&self) -> Value {
        self.messages
            .recv_timeout(PATIENCE)
            .expect("Chromium did not answer")
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        // Chromium quits when its pipe closes, and takes its own processes with it.
        drop(self.process.stdin.take());
        while self.messages.recv_timeout(Duration::from_secs(10)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
