//! That colours which meet can be told apart.

use egui::{Color32, Rgba, Theme};

use crate::gui::theme::Palette;

/// How linear RGB looks with full colour vision, with no red cones, with no green cones and with no
/// blue ones, after Machado, Oliveira and Fernandes (2009).
const VISIONS: [[[f32; 3]; 3]; 4] = [
    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    [
        [0.152, 1.053, -0.205],
        [0.115, 0.786, 0.099],
        [-0.004, -0.048, 1.052],
    ],
    [
        [0.367, 0.861, -0.228],
        [0.280, 0.673, 0.047],
        [-0.012, 0.043, 0.969],
    ],
    [
        [1.256, -0.077, -0.179],
        [-0.078, 0.931, 0.148],
        [0.005, 0.691, 0.304],
    ],
];

fn as_seen(colour: Color32, vision: [[f32; 3]; 3]) -> [f32; 3] {
    let linear = Rgba::from(colour);
    vision.map(|[red, green, blue]| {
        let mixed = red * linear.r() + green * linear.g() + blue * linear.b();
        egui::ecolor::gamma_from_linear(mixed.clamp(0.0, 1.0))
    })
}

#[test]
fn fixed_unverified_foreign_and_hits_differ_in_every_vision() {
    for theme in [Theme::Light, Theme::Dark] {
        let palette = Palette::of_theme(theme);
        let colours = [palette.fixed, palette.warning, palette.foreign, palette.hit];
        for vision in VISIONS {
            let seen = colours.map(|colour| as_seen(colour, vision));
            for (position, one) in seen.iter().enumerate() {
                for other in &seen[..position] {
                    let gaps = [0, 1, 2].map(|channel| (one[channel] - other[channel]).abs());
                    assert!(gaps.iter().sum::<f32>() > 0.3, "{one:?} and {other:?}");
                }
            }
        }
    }
}

#[test]
fn distances_do_not_have_the_hue_of_what_is_verified() {
    for theme in [Theme::Light, Theme::Dark] {
        let palette = Palette::of_theme(theme);
        let hue = |colour| egui::ecolor::Hsva::from(colour).h;
        assert!((0.25..0.75).contains(&(hue(palette.distance) - hue(palette.good)).abs()));
    }
}
