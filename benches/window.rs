//! How quickly the window answers, at 1920x1080 and with no display.
//!
//! A frame's time is ours: layout and tessellation, and any waiting for loads, but no painting.

mod inputs;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers};
use gzscope::internal::Window;

const JUMPS: u64 = 40;
const SIZE: egui::Vec2 = egui::vec2(1920.0, 1080.0);
/// Each step doubles the magnification, and this many lead from a gigabyte to single bits.
const WHEEL_POINTS: f32 = 90.0;
const ZOOM_STEPS: usize = 28;
/// The position of the block map, which is right of the sidebar and below the tab bar.
const MAP_LEFT: f32 = 284.0;
const MAP_Y: f32 = 165.0;

struct Screen {
    context: egui::Context,
    window: Window,
    frames: Vec<Duration>,
    /// Whether the last frame has said that the first hit is selected.
    shows_first_hit: bool,
}

impl Screen {
    /// Starts a window that has drawn a sample once, so that its fonts are ready.
    fn new() -> Self {
        let context = egui::Context::default();
        let mut screen = Self {
            window: Window::isolated(&context),
            context,
            frames: Vec::new(),
            shows_first_hit: false,
        };
        screen.window.open("samples/station.txt.gz".into());
        screen.settle();
        for tab in [Key::Num2, Key::Num4, Key::Num1] {
            screen.press(Modifiers::COMMAND, tab);
        }
        screen.frames.clear();
        screen
    }

    fn frame(&mut self, events: Vec<Event>) {
        let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, SIZE));
        let start = Instant::now();
        let input = egui::RawInput {
            events,
            screen_rect,
            ..Default::default()
        };
        let mut output = self.context.run_ui(input, |ui| self.window.frame(ui));
        self.shows_first_hit = output.shapes.iter().any(|clipped| {
            matches!(&clipped.shape, egui::Shape::Text(text) if text.galley.text().starts_with("1 of "))
        });
        self.context
            .tessellate(std::mem::take(&mut output.shapes), 1.0);
        self.frames.push(start.elapsed());
        output.drop_without_applying_deltas();
        std::thread::sleep(Duration::from_millis(1));
    }

    /// Draws until all that the views ask for is on the screen.
    fn settle(&mut self) {
        self.frame(Vec::new());
        while self.window.is_loading() {
            self.frame(Vec::new());
        }
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.start_pressing(modifiers, key);
        self.settle();
    }

    fn start_pressing(&mut self, modifiers: Modifiers, key: Key) {
        self.frame(vec![Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers,
        }]);
    }

    /// Draws at the pace of a screen until no job runs, and says when the first hit was shown.
    fn await_jobs(&mut self) -> Option<Instant> {
        let mut first_hit = None;
        while self.window.is_loading() || self.window.is_scanning() {
            std::thread::sleep(Duration::from_millis(15));
            self.frame(Vec::new());
            first_hit = first_hit.or(self.shows_first_hit.then(Instant::now));
        }
        first_hit
    }

    /// Clicks the block map, and times how long the block's row or tokens and its bytes take to
    /// show.
    fn jump(&mut self, share: f32) -> Duration {
        let pos = egui::pos2(egui::lerp(MAP_LEFT..=SIZE.x - 14.0, share), MAP_Y);
        let button = |pressed| Event::PointerButton {
            pos,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.frame(vec![Event::PointerMoved(pos), button(true)]);
        let start = Instant::now();
        self.frame(vec![button(false)]);
        self.settle();
        start.elapsed()
    }
}

/// Turns the wheel at `place`: on the map, from the whole file down to single bits and back.
/// Returns how long each step's detail took to come.
fn zoom(screen: &mut Screen, place: egui::Pos2) -> Vec<Duration> {
    let pointer = Event::PointerMoved(place);
    let mut turn = |direction: f32| {
        let start = Instant::now();
        let delta = egui::vec2(0.0, direction * WHEEL_POINTS);
        let unit = egui::MouseWheelUnit::Point;
        let phase = egui::TouchPhase::Move;
        let modifiers = Modifiers::NONE;
        // Small turns reach the map at once, where large ones are smoothed over several frames.
        let wheel = Event::MouseWheel {
            source: egui::MouseWheelSource::Trackpad,
            unit,
            delta: delta / 16.0,
            phase,
            modifiers,
        };
        screen.frame([vec![pointer.clone()], vec![wheel; 16]].concat());
        screen.settle();
        start.elapsed()
    };
    let mut times = Vec::new();
    for direction in [1.0, -1.0] {
        for _ in 0..ZOOM_STEPS {
            times.push(turn(direction));
        }
    }
    times
}

fn spread(times: Vec<Duration>) -> String {
    let most = times.iter().max().copied().unwrap_or_default();
    format!(
        "{:.1} / {:.1}",
        inputs::median(times).as_secs_f64() * 1e3,
        most.as_secs_f64() * 1e3
    )
}

fn measure(name: &str, file: &Path) {
    if !inputs::is_wanted(name) {
        return;
    }
    let open = || {
        let mut screen = Screen::new();
        let start = Instant::now();
        screen.window.open(file.to_owned());
        screen.settle();
        (start.elapsed(), screen)
    };
    let mut first_sights = Vec::new();
    let mut cancels = Vec::new();
    for _ in 0..5 {
        let (first_sight, mut screen) = open();
        let start = Instant::now();
        screen.press(Modifiers::COMMAND, Key::Period);
        while screen.window.is_scanning() {
            screen.frame(Vec::new());
        }
        cancels.push(start.elapsed());
        first_sights.push(first_sight);
    }

    let (_, mut screen) = open();
    while screen.window.is_scanning() {
        screen.frame(Vec::new());
        std::thread::sleep(Duration::from_millis(15));
    }
    screen.settle();
    let scanning_frames = std::mem::take(&mut screen.frames);
    screen.press(Modifiers::NONE, Key::C);
    let jump = |number: u64| {
        let tabs = [Key::Num1, Key::Num4, Key::Num5];
        screen.press(Modifiers::COMMAND, tabs[number as usize % tabs.len()]);
        // 17 shares no factor with `JUMPS`, so each place is visited once, far from the last.
        screen.jump((number * 17 % JUMPS) as f32 / (JUMPS - 1) as f32)
    };
    let jumps = (1..=JUMPS).map(jump).collect();
    let frames = std::mem::take(&mut screen.frames);
    let zooms = [0.3, 0.8]
        .into_iter()
        .flat_map(|share| zoom(&mut screen, egui::pos2(share * SIZE.x, MAP_Y)))
        .collect();
    let cells = [
        first_sights,
        jumps,
        scanning_frames,
        frames,
        cancels,
        zooms,
        screen.frames,
    ]
    .map(|times| format!("{:>16}", spread(times)));
    println!("{name:24}{}", cells.concat());
}

/// Enters `offset` in the Structure tab, and times how long its field and its bytes take to show.
fn go_to_offset(screen: &mut Screen, offset: u64) -> Duration {
    screen.press(Modifiers::COMMAND, Key::G);
    screen.frame(vec![Event::Text(offset.to_string())]);
    let start = Instant::now();
    screen.press(Modifiers::NONE, Key::Enter);
    start.elapsed()
}

fn open_structure(file: &Path) -> Screen {
    let mut screen = Screen::new();
    screen.window.open(file.to_owned());
    screen.await_jobs();
    screen.press(Modifiers::COMMAND, Key::Num7);
    screen.frames.clear();
    screen
}

/// Jumps and page steps in the Structure tab.
fn measure_structure(name: &str, build_file: impl FnOnce() -> PathBuf) {
    if !inputs::is_wanted(name) {
        return;
    }
    let file = build_file();
    let byte_count = std::fs::metadata(&file).unwrap().len();
    let mut screen = open_structure(&file);
    let (mut jumps, mut pages) = (Vec::new(), Vec::new());
    for number in 1..=JUMPS {
        jumps.push(go_to_offset(
            &mut screen,
            byte_count / JUMPS * (number * 17 % JUMPS),
        ));
        let start = Instant::now();
        screen.press(Modifiers::NONE, Key::PageDown);
        pages.push(start.elapsed());
    }
    let [jump, page, frame] = [jumps, pages, screen.frames].map(spread);
    println!("{name:24}jump {jump}, page down {page}, frame {frame}");
}

/// From typing a byte in a file of about 1 MB until every view shows the edited file.
fn measure_edits() {
    const NAME: &str = "edit in 1 MB";
    const FILE_BYTES: usize = 1_000_000;
    if !inputs::is_wanted(NAME) {
        return;
    }
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    for chunk in inputs::log(32 << 20, '\n').chunks(64 << 10) {
        if encoder.get_ref().len() < FILE_BYTES {
            encoder.write_all(chunk).unwrap();
        }
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("edited.gz");
    std::fs::write(&path, encoder.finish().unwrap()).unwrap();
    let mut screen = open_structure(&path);
    let edit = |number: u64| {
        go_to_offset(&mut screen, 1000 + number * FILE_BYTES as u64 / (JUMPS + 1));
        let start = Instant::now();
        screen.frame(vec![Event::Text("5a".to_owned())]);
        screen.settle();
        let elapsed = start.elapsed();
        screen.press(Modifiers::COMMAND, Key::Z);
        elapsed
    };
    println!("{NAME:24}{:>16}", spread((0..JUMPS).map(edit).collect()));
}

/// From a keystroke in 64 KiB of text until every view shows its result.
fn keystrokes() {
    let mut screen = Screen::new();
    screen
        .window
        .open_lab(&String::from_utf8_lossy(&inputs::log(64 << 10, '\n')));
    screen.settle();
    let keystroke = |_| {
        let start = Instant::now();
        screen.frame(vec![Event::Text("x".to_owned())]);
        screen.settle();
        start.elapsed()
    };
    println!(
        "{:24}{:>16}",
        "a keystroke in the Lab",
        spread((0..JUMPS).map(keystroke).collect())
    );
}

/// A PNG of the size of an 8K screen, whose pixels are a log's bytes.
fn large_png() -> Vec<u8> {
    const WIDTH: u32 = 7680;
    const HEIGHT: u32 = 4320;
    let chunk = |name: &[u8], data: &[u8]| {
        let covered = [name, data].concat();
        let crc = crc32fast::hash(&covered).to_be_bytes();
        [&(data.len() as u32).to_be_bytes(), &covered[..], &crc].concat()
    };
    let row_bytes = 3 * WIDTH as usize;
    let pixels = inputs::log((row_bytes + HEIGHT as usize) as u64, ' ');
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    for row in pixels.windows(row_bytes).take(HEIGHT as usize) {
        encoder.write_all(&[&[0], row].concat()).unwrap();
    }
    // 8-bit RGB.
    let header = [
        &WIDTH.to_be_bytes()[..],
        &HEIGHT.to_be_bytes(),
        &[8, 2, 0, 0, 0],
    ]
    .concat();
    [
        b"\x89PNG\r\n\x1a\n".to_vec(),
        chunk(b"IHDR", &header),
        chunk(b"IDAT", &encoder.finish().unwrap()),
        chunk(b"IEND", b""),
    ]
    .concat()
}

/// Frames while the wheel zooms a large picture in and out, plain and then by bit cost.
fn picture() {
    const NAME: &str = "a frame of an 8K PNG";
    if !inputs::is_wanted(NAME) {
        return;
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("large.png");
    std::fs::write(&path, large_png()).unwrap();
    let mut screen = Screen::new();
    screen.window.open(path);
    while screen.window.is_scanning() {
        screen.settle();
    }
    screen.settle();
    screen.frames.clear();
    for _ in 0..2 {
        zoom(&mut screen, egui::pos2(0.6 * SIZE.x, 0.8 * SIZE.y));
        screen.press(Modifiers::NONE, Key::C);
    }
    println!("{NAME:24}{:>16}", spread(screen.frames));
}

/// Find in a scanned file, beside the scan that `info` makes of it.
fn search(name: &str, mib: u64, sought: &str) {
    if !inputs::is_wanted(name) {
        return;
    }
    let file = inputs::long_log(mib, '\n');
    let mut screen = Screen::new();
    screen.window.open(file.clone());
    screen.await_jobs();
    screen.frames.clear();
    let (mut scans, mut searches, mut first_hits) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..3 {
        let start = Instant::now();
        gzscope::inspect(&file).unwrap();
        scans.push(start.elapsed());

        screen.press(Modifiers::COMMAND, Key::F);
        screen.frame(vec![Event::Text(sought.to_owned())]);
        let start = Instant::now();
        screen.start_pressing(Modifiers::NONE, Key::Enter);
        first_hits.push(screen.await_jobs().expect("the log has hits") - start);
        searches.push(start.elapsed());
        screen.press(Modifiers::NONE, Key::Escape);
    }
    let [scan, search, first_hit, frame] = [scans, searches, first_hits, screen.frames].map(spread);
    println!("{name:24}info {scan}, search {search}, first hit {first_hit}, frame {frame}");
}

fn main() {
    if !inputs::is_bench_run() {
        return;
    }
    println!("Milliseconds, median / worst.");
    println!(
        "{:24}{:>16}{:>16}{:>16}{:>16}{:>16}{:>16}{:>16}",
        "file",
        "first sight",
        "jump",
        "frame in scan",
        "frame after",
        "cancel",
        "zoom step",
        "frame in zoom"
    );
    keystrokes();
    picture();
    // One line in 3,000 has the first, and one in four the second.
    search("find few in 1 GiB", 1 << 10, "/users/77\"");
    search("find many in 1 GiB", 1 << 10, ": 404");
    search("find few in 10 GiB", 10 << 10, "/users/77\"");
    search("find many in 10 GiB", 10 << 10, ": 404");
    measure_edits();
    measure_structure("structure, 10 GiB", || inputs::long_log(10 << 10, '\n'));
    measure_structure("structure, 1M members", || inputs::many_members(1_000_000));
    measure_structure("structure, 1M in ZIP", || inputs::zip(1_000_000, 200));
    measure("10 GiB log", &inputs::long_log(10 << 10, '\n'));
    measure("1 GiB, no line break", &inputs::long_log(1 << 10, ' '));
    measure("1 million blocks", &inputs::many_blocks(1_000_000));
    measure("1 million members", &inputs::many_members(1_000_000));
    measure("1 million files, tar", &inputs::tarball(1_000_000, 200));
    measure("1 million files, ZIP", &inputs::zip(1_000_000, 200));
}
