//! The tour: a tiny file from its header to its trailer, and then a dynamic block. docs/tour.md goes
//! the same way.

use super::command::Command;
use super::selection::Tab;

const WORD: &str = "cabracadabra.txt.gz";
const LETTER: &str = "letter.txt.gz";

pub struct Stop {
    pub title: &'static str,
    pub text: &'static str,
    /// The name of the sample that it is in.
    pub sample: &'static str,
    pub sight: Sight,
    /// What its text names, as buttons.
    pub links: &'static [Command],
}

/// What a stop shows. Steps and tokens count from 0.
#[derive(Clone, Copy)]
pub enum Sight {
    Tab(Tab),
    Step(usize),
    Token(Tab, u64),
}

pub static TOUR: [Stop; 11] = [
    Stop {
        title: "One small file",
        text: "These 50 bytes hold the word cabracadabrarrarrad. The map shows a header, one \
               block and a trailer. Click a field in the summary to see its bytes.",
        sample: WORD,
        sight: Sight::Tab(Tab::Blocks),
        links: &[],
    },
    Stop {
        title: "The block header",
        text: "Each byte is read from its least significant bit. The first three bits say that \
               this is the last block, and that it uses the fixed codes.",
        sample: WORD,
        sight: Sight::Step(0),
        links: &[],
    },
    Stop {
        title: "A literal",
        text: "Each bit of a code takes one edge down the tree, and 10010011 ends at 'c'. Read the \
               next letter bit by bit.",
        sample: WORD,
        sight: Sight::Token(Tab::Tree, 0),
        links: &[Command::NextBit],
    },
    Stop {
        title: "A match",
        text: "After eight letters comes a length of 4 and a distance of 7: go back seven bytes, \
               and copy abra. That takes 13 bits, where four literals would take 32.",
        sample: WORD,
        sight: Sight::Token(Tab::Tokens, 8),
        links: &[],
    },
    Stop {
        title: "A match that overlaps itself",
        text: "Go back 3 bytes and copy 5. Only rar is there at first, but the copy goes byte by \
               byte and so reads what it has just written. That gives rarra.",
        sample: WORD,
        sight: Sight::Token(Tab::Tokens, 10),
        links: &[],
    },
    Stop {
        title: "The end, and its checks",
        text: "The code 0000000 ends the block. The trailer then gives the CRC-32 and the size of \
               the output. A decoder works out both for itself, and here they agree.",
        sample: WORD,
        sight: Sight::Step(3),
        links: &[],
    },
    Stop {
        title: "A dynamic block",
        text: "This longer file brings its own codes, as most do. Its header starts with three \
               counts. Steps 2 and 3 then build a small code, whose only job is to spell the \
               lengths of the two main codes.",
        sample: LETTER,
        sight: Sight::Step(0),
        links: &[],
    },
    Stop {
        title: "The lengths of the codes",
        text: "Each symbol gets a length, and the symbols 16, 17 and 18 stand for whole runs of \
               lengths. The codes follow from the lengths alone. If your decoder has this list, \
               paste it into Check my values, below.",
        sample: LETTER,
        sight: Sight::Step(3),
        links: &[],
    },
    Stop {
        title: "Why those lengths?",
        text: "Common symbols get short codes. Click a leaf to see what its share would ideally \
               cost, or watch Huffman's algorithm build the tree from this block's counts.",
        sample: LETTER,
        sight: Sight::Tab(Tab::Tree),
        links: &[Command::BuildTree],
    },
    Stop {
        title: "Extra bits",
        text: "Distance symbol 10 stands for 33 to 48, and four extra bits pick one. Unlike a code, \
               they come least significant first: 0101 as read is binary 1010, or 10, so the \
               distance is 43.",
        sample: LETTER,
        sight: Sight::Token(Tab::Tokens, 88),
        links: &[],
    },
    Stop {
        title: "Your own decoder",
        text: "Run your decoder on the practice files. If an output is wrong, open that file and \
               choose Check my output to find the token and the mistake. In the Lab, you can \
               compress your own text.",
        sample: LETTER,
        sight: Sight::Step(6),
        links: &[Command::Practice, Command::OpenLab],
    },
];
