//! The one table from which menus, buttons, shortcuts and the list of shortcuts are made.

use egui::{Key, KeyboardShortcut, Modifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Menu {
    File,
    Export,
    Archive,
    Compare,
    Selection,
    Damage,
    View,
    Tab,
    Map,
    Maximise,
    Theme,
    Go,
    Step,
    Help,
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub command: Command,
    pub menu: Menu,
    /// Entries of one menu are separated where this changes.
    pub group: u8,
    pub label: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
}

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const SHIFT: Modifiers = Modifiers::SHIFT;
const ALT: Modifiers = Modifiers::ALT;
const PLAIN: Modifiers = Modifiers::NONE;

macro_rules! shortcut {
    () => {
        None
    };
    ($modifiers:ident + $key:ident) => {
        Some(KeyboardShortcut::new($modifiers, Key::$key))
    };
}

/// Makes the enum and its table from one list, so that a command's value is its row.
macro_rules! commands {
    ($(
        $command:ident: $menu:ident $group:literal, $label:literal
        $(, $modifiers:ident + $key:ident)?;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Command { $($command),* }

        const TABLE: &[Entry] = &[$(Entry {
            command: Command::$command,
            menu: Menu::$menu,
            group: $group,
            label: $label,
            shortcut: shortcut!($($modifiers + $key)?),
        }),*];
    };
}

commands! {
    Open: File 0, "Open…", CTRL + O;
    OpenFolder: File 0, "Open directory…", CTRL_SHIFT + O;
    OpenPasted: File 0, "Open from clipboard", CTRL + V;
    Reload: File 1, "Reload", PLAIN + F5;
    OpenUncompressed: File 1, "Open as uncompressed";
    OpenAsRaw: File 1, "Open as raw DEFLATE";
    UnwrapBase64: File 1, "Open as Base64";
    UnwrapHex: File 1, "Open as hex";
    ChooseDictionary: File 1, "Choose dictionary…";
    OpenOutput: File 1, "Open nested file";
    Repair: File 1, "Repair", CTRL + R;
    ShowRepaired: File 1, "Show repaired file";
    Guess: File 1, "Guess unknown bytes";
    FillDigits: File 1, "Fill in constant digits";
    TypeText: File 1, "Enter known text…", PLAIN + F2;
    UndoFill: File 1, "Undo last fill";
    CompressInLab: File 1, "Compress in the Lab";
    UndoEdit: File 1, "Undo edit", CTRL + Z;
    RedoEdit: File 1, "Redo edit", CTRL_SHIFT + Z;
    SaveEdited: File 2, "Save edited file as…";
    SaveMended: File 2, "Save repaired file…";
    SaveMembers: File 2, "Save intact members…";
    SaveVerified: File 2, "Save verified output…";
    SavePartial: File 2, "Save output before the damage…", CTRL_SHIFT + S;
    Save: File 2, "Save output…", CTRL + S;
    SaveHits: File 2, "Save matching lines…";
    SaveLab: File 2, "Save as .gz…";
    SavePlain: File 2, "Save compatible copy…";
    ChooseSecondFile: File 3, "Compare with…", CTRL + D;
    ChooseOwnOutput: File 3, "Check my output…", CTRL + K;
    ChooseSourceMap: File 3, "Choose source map…";
    ShowEncoders: File 3, "Optimize";
    ShowReaders: File 3, "Compatibility";
    OpenLab: File 3, "Open the Lab", CTRL + N;
    Cancel: File 4, "Cancel", CTRL + Period;
    Close: File 4, "Close", CTRL + W;
    Quit: File 4, "Quit", CTRL + Q;

    ExportSvg: Export 0, "Tree as SVG…", CTRL + E;
    ExportDot: Export 0, "Tree as DOT…", CTRL_SHIFT + E;
    ExportCodes: Export 1, "Code tables as CSV…";
    ExportTokens: Export 1, "Block tokens as CSV…";
    ExportBlocks: Export 1, "Block table as CSV…";
    ExportReport: Export 1, "Report as JSON…";

    OpenEntry: Archive 0, "Open entry";
    SaveChosen: Archive 1, "Extract selection…";
    SaveAll: Archive 1, "Extract all…";

    Copy: Selection 0, "Copy";
    CopyHex: Selection 0, "Copy as hex";
    CopyBase64: Selection 0, "Copy as Base64";
    CopyArray: Selection 0, "Copy as array";
    SaveSelection: Selection 1, "Save selection…";
    SendToLab: Selection 1, "Send to the Lab";

    DamageStartsHere: Damage 0, "Mark damage start";
    DamageEndsHere: Damage 0, "Mark damage end";
    KeepAsDecoded: Damage 1, "Keep all decoded output";
    SeekDamage: Damage 1, "Locate damage automatically";

    ShowCompare: Compare 0, "Show comparison";
    SaveVersion: Compare 0, "Save other version…";
    PreviousDifference: Compare 0, "Previous difference", SHIFT + F7;
    NextDifference: Compare 0, "Next difference", PLAIN + F7;

    ToggleReadingLayout: View 0, "Reading layout", PLAIN + F4;
    ToggleFollow: View 0, "Follow", SHIFT + F5;
    ToggleSidebar: View 0, "Summary", PLAIN + F9;
    ToggleWrapping: View 1, "Word wrap", ALT + Z;
    ToggleOffsets: View 1, "Line numbers";
    ToggleHex: View 1, "Output format", PLAIN + H;
    NextColouring: View 1, "Colouring", PLAIN + C;
    NextTree: View 2, "Tree alphabet", PLAIN + T;
    ToggleOverview: View 2, "Tree overview", PLAIN + O;
    BuildTree: View 2, "Build the tree", PLAIN + B;
    ZoomIn: View 3, "Zoom in", CTRL + Plus;
    ZoomOut: View 3, "Zoom out", CTRL + Minus;
    ZoomReset: View 3, "Actual size", CTRL + Num0;

    ShowOutput: Tab 0, "Output";
    ShowFiles: Tab 0, "Files", CTRL + Num5;
    ShowBlocks: Tab 0, "Blocks", CTRL + Num1;
    ShowStructure: Tab 0, "Structure", CTRL + Num7;
    ShowTree: Tab 0, "Huffman tree", CTRL + Num2;
    ShowSteps: Tab 0, "Steps", CTRL + Num3;
    ShowTokens: Tab 0, "Tokens", CTRL + Num4;
    ShowHits: Tab 0, "Hits", CTRL + Num6;

    ZoomMapIn: Map 0, "Zoom map in", PLAIN + Plus;
    ZoomMapOut: Map 0, "Zoom map out", PLAIN + Minus;
    MapSelection: Map 1, "Zoom to selection", PLAIN + Z;
    MapWhole: Map 1, "Zoom to entire file", PLAIN + Num0;
    PanMapLeft: Map 2, "Pan left", PLAIN + A;
    PanMapRight: Map 2, "Pan right", PLAIN + D;

    MaximiseTab: Maximise 0, "Maximise tab", PLAIN + M;
    MaximiseMap: Maximise 0, "Maximise map", SHIFT + M;

    SystemTheme: Theme 0, "System";
    LightTheme: Theme 0, "Light";
    DarkTheme: Theme 0, "Dark";

    PreviousBlock: Go 0, "Previous block", PLAIN + P;
    NextBlock: Go 0, "Next block", PLAIN + N;
    WorstBlock: Go 0, "Worst-compressed block", PLAIN + W;
    NextFinding: Go 0, "Next diagnostic", PLAIN + F8;
    GoToMostCopied: Go 0, "Most-copied unknown bytes";
    GoToBlock: Go 1, "Go to block…", CTRL + B;
    GoToOffset: Go 1, "Go to line or offset…", CTRL + G;
    GoToSymbol: Go 1, "Look up symbol…", CTRL + L;
    GoToOutput: Go 1, "Switch focus: output or tab", PLAIN + F6;
    GoToMenus: Go 1, "Focus menu bar", PLAIN + F10;
    Find: Go 2, "Find…", CTRL + F;
    FindNext: Go 2, "Find next", PLAIN + F3;
    FindPrevious: Go 2, "Find previous", SHIFT + F3;
    GoToSource: Go 3, "Go to source", PLAIN + S;
    Back: Go 3, "Back", ALT + ArrowLeft;

    PreviousToken: Step 0, "Previous token", PLAIN + J;
    PreviousBit: Step 0, "Previous bit", PLAIN + Comma;
    PlayPause: Step 0, "Play or pause", PLAIN + K;
    NextBit: Step 0, "Next bit", PLAIN + Period;
    NextToken: Step 0, "Next token", PLAIN + L;

    Tour: Help 0, "Take the tour";
    Practice: Help 0, "Practice files";
    Shortcuts: Help 0, "Keyboard shortcuts", PLAIN + F1;
    About: Help 0, "About gzscope";
}

impl Menu {
    pub fn entries(self) -> impl Iterator<Item = &'static Entry> {
        TABLE.iter().filter(move |entry| entry.menu == self)
    }
}

impl Command {
    pub fn entry(self) -> &'static Entry {
        &TABLE[self as usize]
    }

    /// Its shortcut, given the command of the blue button. That has the shortcut of Save.
    pub fn shortcut(self, likeliest: Option<Self>) -> Option<KeyboardShortcut> {
        match likeliest {
            Some(likeliest) if self == likeliest => Self::Save.entry().shortcut,
            Some(_) if self == Self::Save => None,
            _ => self.entry().shortcut,
        }
    }

    /// Whether the command is left out of its menu, and not greyed, for the many files that it is
    /// not for.
    pub fn is_occasional(self) -> bool {
        use Command::*;
        matches!(
            self,
            ShowFiles
                | ShowHits
                | SaveHits
                | ShowRepaired
                | CompressInLab
                | OpenUncompressed
                | OpenAsRaw
                | UnwrapBase64
                | UnwrapHex
                | ChooseDictionary
                | ChooseSourceMap
                | OpenOutput
                | Repair
                | Guess
                | FillDigits
                | DamageStartsHere
                | DamageEndsHere
                | KeepAsDecoded
                | SeekDamage
                | TypeText
                | UndoFill
                | GoToMostCopied
                | UndoEdit
                | RedoEdit
                | SaveEdited
                | SaveMended
                | SaveMembers
                | SaveVerified
                | SavePartial
                | SaveLab
        )
    }

    /// Whether the command writes a file, if only a temporary one.
    pub fn writes(self) -> bool {
        use Command::*;
        matches!(
            self,
            OpenOutput
                | OpenEntry
                | Save
                | SavePartial
                | SaveVerified
                | SaveEdited
                | SaveMended
                | SaveMembers
                | SaveLab
                | SaveVersion
                | SavePlain
                | SaveChosen
                | SaveAll
                | SaveSelection
                | SaveHits
                | ExportSvg
                | ExportDot
                | ExportCodes
                | ExportTokens
                | ExportBlocks
                | ExportReport
        )
    }

    /// Takes this frame's shortcuts out of the input, in the order in which they were pressed.
    pub fn pressed(context: &egui::Context, likeliest: Option<Self>, is_typing: bool) -> Vec<Self> {
        let mut pressed = Vec::new();
        context.input_mut(|input| {
            input.events.retain(|event| {
                let Some(command) = Self::for_event(event, is_typing) else {
                    return true;
                };
                pressed.push(match command {
                    Self::Save => likeliest.unwrap_or(command),
                    _ => command,
                });
                false
            });
        });
        pressed
    }

    fn for_event(event: &egui::Event, is_typing: bool) -> Option<Self> {
        let egui::Event::Key {
            key,
            pressed: true,
            modifiers,
            ..
        } = *event
        else {
            return None;
        };
        let key = match key {
            // The system turns this one into a paste, which a text field may want.
            Key::V => return None,
            // A text field has its own undo history.
            Key::Z if is_typing => return None,
            // On many keyboards the plus sign is the shifted equals sign.
            Key::Equals => Key::Plus,
            key => key,
        };
        let is_function_key = (Key::F1 as u8..=Key::F12 as u8).contains(&(key as u8));
        let fits = |shortcut: &KeyboardShortcut| {
            let is_for_text = is_typing && !shortcut.modifiers.command && !is_function_key;
            shortcut.logical_key == key
                && modifiers.matches_logically(shortcut.modifiers)
                && !is_for_text
        };
        let fitting = TABLE
            .iter()
            .filter(|entry| entry.shortcut.as_ref().is_some_and(fits));
        // Shift and Alt are optional unless a shortcut asks for them, so one that does comes first.
        let needs_more = |entry: &&Entry| {
            let modifiers = entry.shortcut.map(|keys| keys.modifiers);
            modifiers.is_some_and(|modifiers| modifiers.shift || modifiers.alt)
        };
        Some(fitting.max_by_key(needs_more)?.command)
    }
}
