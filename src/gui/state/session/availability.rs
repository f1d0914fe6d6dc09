//! Which commands and tabs make sense for the open file, and what each command would write.

use super::Session;
use crate::format::DamageHint;

use crate::analysis::encoders::{self, Version};
use crate::archive::Soundness;
use crate::deflate::Alphabet;
use crate::diagnostic::{Remedy, Status};
use crate::document::text::LineEnd;
use crate::document::{Extent, Item};
use crate::gui::state::command::Command;
use crate::gui::state::comparing::SurveyState;
use crate::gui::state::damage::{damage_hint, partial_saves};
use crate::gui::state::match_source::source_of;
use crate::gui::state::open_file::RepairState;
use crate::gui::state::saving::{SaveContent, SaveRequest};
use crate::gui::state::selection::Tab;
use crate::report::export::PictureFormat;
use crate::scan::index::Index;

impl Session {
    /// The match has no wildcard, so that a new command cannot be forgotten here.
    pub fn allows(&self, command: Command, index: &Index) -> bool {
        use Command::*;
        let file = &self.file;
        let selection = self.selection();
        let is_uncompressed = file.document.is_uncompressed();
        let has_blocks = !index.blocks.is_empty() && !is_uncompressed;
        let has_output = index.browsable_bytes() > 0;
        let is_damaged = index.status == Status::Damaged;
        // What is written needs a name to suggest, which comes with the sample and tells of
        // guesses.
        let can_name = file.output_sample.is_some() && !self.is_filling();
        match command {
            // These do not depend on the file, and the window has its own say on them.
            Open | OpenFolder | OpenPasted | OpenLab | Cancel | Quit | Tour | Practice
            | ToggleSidebar | GoToMenus | ZoomIn | ZoomOut | ZoomReset | SystemTheme
            | LightTheme | DarkTheme | Shortcuts | About | Reload | Close => true,
            OpenAsRaw => {
                file.document.hints().format.is_none()
                    && (index.status == Status::Unsupported || is_uncompressed && self.is_hex())
            }
            OpenUncompressed => {
                let layout = file.document.layout();
                let is_wrapped = layout.is_some_and(|it| it.wrappers().next().is_some());
                is_wrapped || !self.has_views(index)
            }
            ToggleFollow => self.can_follow(),
            UnwrapBase64 => offers(index, Remedy::UnwrapBase64),
            UnwrapHex => offers(index, Remedy::UnwrapHex),
            ChooseDictionary => {
                offers(index, Remedy::ChooseDictionary)
                    || file.document.hints().dictionary.is_some()
            }
            OpenOutput => can_name && offers(index, Remedy::OpenOutput),
            Repair => self.can_repair(index),
            Guess => self.can_guess(index),
            FillDigits => !self.is_filling() && self.filling.digit_offer().is_some(),
            DamageStartsHere | DamageEndsHere | KeepAsDecoded | SeekDamage => {
                self.damage_hint(command, index).is_some()
            }
            TypeText => !self.is_filling() && self.has_typable_selection(index),
            UndoFill => !self.is_filling() && !self.filling.history.is_empty(),
            GoToMostCopied => self.can_guess(index) && index.unknown_bytes > 0,
            ShowStructure => !file.document.is_uncompressed() || self.editor.is_edited(),
            GoToOffset if self.view.navigator.tab == Tab::Structure => true,
            UndoEdit => self.editor.history.can_undo(),
            RedoEdit => self.editor.history.can_redo(),
            SaveEdited => can_name && self.editor.is_edited() && !self.is_applying_edit(),
            ShowRepaired => file.found_repair().is_some(),
            SaveMended => can_name && file.mended().or(file.found_repair()).is_some(),
            CompressInLab => {
                encoders::AVAILABLE
                    && (is_uncompressed || !self.has_views(index))
                    && self.queries.is_plain_text()
            }
            SaveMembers => can_name && file.partly_mended().is_some(),
            SaveVerified | SavePartial => {
                can_name
                    && is_damaged
                    && partial_saves(index)
                        .iter()
                        .any(|save| save.command == command)
            }
            // It would wait for the end of the file.
            Save if file.is_following() => false,
            Save if file.document.has_entries() => self.allows(SaveAll, index),
            Save => can_name && (has_output || (index.finished && index.status.is_whole())),
            SaveLab => can_name && file.is_lab,
            SaveAll => can_name && self.files.listing().is_some_and(|all| all.is_finished),
            SaveChosen => self.allows(SaveAll, index) && self.can_save_chosen(),
            ExportSvg | ExportDot => can_name && self.has_tree(index, selection.alphabet),
            ExportCodes => can_name && self.has_any_tree(index),
            ExportBlocks | ExportTokens => can_name && has_blocks && !file.is_scanning(),
            ExportReport => can_name && index.finished,
            Copy | CopyHex | CopyBase64 | CopyArray | SaveSelection => {
                can_name && selection.output.is_some()
            }
            ChooseOwnOutput => has_blocks && index.status.is_whole(),
            ChooseSourceMap => self.files.is_bundle,
            ShowEncoders => encoders::AVAILABLE && has_output && !is_uncompressed,
            ShowReaders => index.finished && has_blocks,
            SavePlain => can_name && self.plain_copy(index).is_some(),
            SendToLab => encoders::AVAILABLE && selection.output.is_some() && !file.is_lab,
            SaveVersion => can_name && self.version_to_save().is_some(),
            PreviousDifference | NextDifference => self.has_differences(),
            ShowFiles => self.files.tree.is_some(),
            ShowHits => self.search.is_some(),
            SaveHits => can_name && self.has_hits() && !self.is_searching(),
            OpenEntry => self.can_open_entry(index),
            PreviousBlock => selection.block > 0,
            NextBlock => selection.block + 1 < index.blocks.len(),
            NextFinding => !index.findings.is_empty(),
            GoToSource => self.has_match_source(index),
            Back => self.view.navigator.can_go_back(),
            ZoomMapOut | MapWhole | PanMapLeft | PanMapRight => {
                !self.view.viewport.is_whole(file.stream_bits())
            }
            MaximiseMap | NextColouring if is_uncompressed => false,
            ToggleReadingLayout if is_uncompressed => self.files.tree.is_some(),
            MaximiseTab | MaximiseMap | ShowOutput | ToggleReadingLayout => self.has_views(index),
            GoToOffset | GoToOutput | Find | FindNext | FindPrevious | ToggleHex
            | ToggleOffsets | ToggleWrapping | NextColouring => has_output,
            ChooseSecondFile | ShowCompare if file.is_following() => false,
            ChooseSecondFile | ShowCompare => {
                has_blocks
                    || index.finished && (is_uncompressed || file.document.layout().is_none())
            }
            ShowBlocks | ShowTree | ShowSteps | ShowTokens | NextTree | BuildTree
            | ToggleOverview | ZoomMapIn | MapSelection | WorstBlock | GoToBlock | GoToSymbol
            | PreviousToken | PreviousBit | PlayPause | NextBit | NextToken => has_blocks,
        }
    }

    /// What this person most likely wants: the blue button, and what Ctrl+S does. A file that
    /// cannot be read has its buttons in its card.
    pub fn likeliest_command(&self, index: &Index) -> Option<Command> {
        let file = &self.file;
        let needs_dictionary =
            index.status == Status::Unsupported && self.allows(Command::ChooseDictionary, index);
        if !self.has_views(index) {
            None
        } else if self.editor.is_edited()
            && (self.editor.has_unsaved_edits() || self.view.navigator.tab == Tab::Structure)
        {
            Some(Command::SaveEdited)
        } else if file.is_lab {
            Some(Command::SaveLab)
        } else if self.shows_hit_list() && self.has_hits() {
            let is_stretch = self.selection().output.as_ref().is_some_and(|output| {
                let lines = self.lines_of(output, index).unwrap_or_default();
                lines.end - lines.start > 1
            });
            Some(if is_stretch {
                Command::SaveSelection
            } else {
                Command::SaveHits
            })
        } else if file.is_following() {
            None
        } else if file.document.is_uncompressed() {
            self.files.is_archive().then_some(Command::SaveAll)
        } else if self.view.navigator.tab == Tab::Encoders && self.version_to_save().is_some() {
            Some(Command::SaveVersion)
        } else if self.plain_copy(index).is_some() {
            Some(Command::SavePlain)
        } else if needs_dictionary {
            Some(Command::ChooseDictionary)
        } else if file.mended().is_some() || file.found_repair().is_some_and(|it| it.is_proven()) {
            Some(Command::SaveMended)
        } else if self.is_damaged_archive(index) && !file.document.has_entries() {
            Some(Command::SaveAll)
        } else if self.is_damaged_archive(index) {
            Some(Command::Save)
        } else if self.is_repair_likely(index) {
            Some(Command::Repair)
        } else {
            Some(Command::Save)
        }
    }

    /// For a command on the place of the damage, where "here" is the selected token.
    pub fn damage_hint(&self, command: Command, index: &Index) -> Option<DamageHint> {
        let token = self.view.navigator.token(index, &self.queries);
        let bits = token.map(|placed| Item::Token(placed).bits());
        damage_hint(command, bits, &self.file.document, index)
    }

    /// It is on offer where the readers that need it are listed.
    fn plain_copy(&self, index: &Index) -> Option<Version> {
        if self.view.navigator.tab != Tab::Readers || !index.finished {
            return None;
        }
        let is_bare = self.file.document.layout()?.wrappers().next().is_none();
        let is_needed = self.queries.compatibility()?.needs_plain_copy();
        Version::quick_plain(index).filter(|_| is_bare && is_needed)
    }

    fn has_hits(&self) -> bool {
        let search = self.search.as_ref();
        search.is_some_and(|search| search.hits.read().count() > 0)
    }

    fn can_repair(&self, index: &Index) -> bool {
        index.finished
            && index.status != Status::Ok
            && matches!(self.file.repair, RepairState::None)
    }

    fn can_save_chosen(&self) -> bool {
        match self.files.entry() {
            Some(entry) => entry.is_file() && entry.soundness != Soundness::Unsupported,
            None => self.files.node().is_some(),
        }
    }

    fn has_tree(&self, index: &Index, alphabet: Alphabet) -> bool {
        let analysis = self.queries.analysis(index, self.selection().block);
        analysis.is_some_and(|analysis| analysis.detail.why_no_tree(alphabet).is_none())
    }

    fn has_any_tree(&self, index: &Index) -> bool {
        Alphabet::ALL
            .into_iter()
            .any(|alphabet| self.has_tree(index, alphabet))
    }

    fn has_match_source(&self, index: &Index) -> bool {
        let token = self.view.navigator.token(index, &self.queries);
        token.is_some_and(|placed| source_of(&placed, index).is_some())
    }

    /// Some tabs are there only for archives, or once they have been asked for.
    pub fn has_tab(&self, tab: Tab) -> bool {
        match tab {
            _ if tab == self.view.navigator.tab => true,
            Tab::Files => self.files.tree.is_some(),
            Tab::Encoders => !matches!(self.survey, SurveyState::NotStarted),
            Tab::Readers => false,
            Tab::Structure => !self.file.document.is_uncompressed() || self.editor.is_edited(),
            Tab::Compare => self.view.has_compare_tab,
            // The reading layout lists the hits below the output.
            Tab::Hits => self.search.is_some() && !self.is_reading_layout(),
            Tab::Output => true,
            Tab::Blocks | Tab::Tree | Tab::Steps | Tab::Tokens => {
                !self.file.document.is_uncompressed()
            }
        }
    }

    /// Whether there is more to show than the reason why the file cannot be read.
    pub fn has_views(&self, index: &Index) -> bool {
        index.status != Status::Unsupported
            || self.view.navigator.tab == Tab::Structure
            || self.editor.is_edited()
            || !index.blocks.is_empty()
            || self.file.document.has_entries()
    }

    /// What the command would write, if it is one that writes.
    pub fn save_request(&self, command: Command) -> Option<SaveRequest> {
        let content = self.save_content(command)?;
        let output_name = match (&content, self.files.entry()) {
            // The lines are counted in that file.
            (SaveContent::Selection { lines: Some(_), .. }, Some(entry)) => {
                entry.file_name().into()
            }
            _ => self.file.output_sample.as_ref()?.output_name.clone(),
        };
        Some(SaveRequest {
            content,
            document: self.file.document.clone(),
            options: self.file.options,
            output_name,
        })
    }

    fn save_content(&self, command: Command) -> Option<SaveContent> {
        use Command::*;
        let document = &self.file.document;
        let selection = self.selection();
        let tree_picture = |format| SaveContent::Tree {
            block: selection.block,
            alphabet: selection.alphabet,
            form: self.view.tree_form,
            format,
        };
        Some(match command {
            Save if document.has_entries() => self.save_content(SaveAll)?,
            SaveAll => SaveContent::Entries(self.files.tree.clone()?, None),
            SaveChosen | OpenEntry => match self.files.entry() {
                Some(entry) => SaveContent::Entry(entry.clone()),
                None => SaveContent::Entries(self.files.tree.clone()?, Some(self.files.node()?)),
            },
            Save | OpenOutput if document.index().status.is_whole() => {
                SaveContent::Output(Extent::Whole)
            }
            Save | OpenOutput => SaveContent::Output(Extent::Salvaged),
            SaveVerified => SaveContent::Output(Extent::Verified),
            SavePartial => SaveContent::Output(Extent::BeforeDamage),
            SaveMended => {
                SaveContent::Mended(self.file.mended().or(self.file.found_repair())?.clone())
            }
            SaveMembers => SaveContent::WholeMembers(self.file.partly_mended()?.clone()),
            SaveHits => {
                let search = self.search.as_ref()?;
                SaveContent::Hits(
                    search.hits.clone(),
                    search.context,
                    LineEnd::of(search.encoding),
                )
            }
            SaveLab => SaveContent::Input,
            SaveEdited => SaveContent::Edited,
            SaveVersion => SaveContent::Version(self.version_to_save()?),
            SavePlain => SaveContent::Version(Version::quick_plain(&document.index())?),
            SaveSelection => {
                let output = selection.output.clone()?;
                let lines = self.lines_of(&output, &document.index());
                SaveContent::Selection { output, lines }
            }
            ExportSvg => tree_picture(PictureFormat::Svg),
            ExportDot => tree_picture(PictureFormat::Dot),
            ExportCodes => SaveContent::Codes {
                block: selection.block,
            },
            ExportTokens => SaveContent::Tokens {
                block: selection.block,
            },
            ExportBlocks => SaveContent::Blocks,
            ExportReport => SaveContent::Report,
            _ => {
                debug_assert!(!command.writes(), "{command:?} has nothing to write");
                return None;
            }
        })
    }
}

fn offers(index: &Index, remedy: Remedy) -> bool {
    index
        .findings
        .iter()
        .any(|finding| finding.remedies.contains(&remedy))
}
