//! `image_data` and `image_stream`.

use super::{in_every_mode, output, run_with, script};
use crate::support::{Folder, finish, project_path};

/// A 24-bit BMP file, four pixels wide, of these grey rows from the top.
fn bitmap(rows: &[[u8; 4]]) -> Vec<u8> {
    let (height, size) = (rows.len() as u32, 12 * rows.len() as u32);
    let header = [
        54 + size,
        0,
        54,
        40,
        4,
        height,
        24 << 16 | 1,
        0,
        size,
        0,
        0,
        0,
        0,
    ];
    let pixels = rows.iter().rev().flatten().flat_map(|grey| [*grey; 3]);
    let header = header.into_iter().flat_map(u32::to_le_bytes);
    b"BM".iter().copied().chain(header).chain(pixels).collect()
}

#[test]
fn pixels_survive_a_file() {
    let source = "
        for(channels = 1; channels <= 4; channels++) {
            data = bytes();
            loop(6 * channels) data.add(data.size() * 9);
            made = image_data().create(3, 2, channels, data);
            print(made.save('a.png'), made.save('a.JPG'), made.save('a.bmp'), made.format);
            png = image_data().load('a.png');
            jpeg = image_data().load('a.JPG');
            print(array(png.valid, png.width, png.height, png.channels, png.data_size, png.format,
                png.data.to_hex() == data.to_hex(), jpeg.format, jpeg.channels,
                jpeg.load('a.bmp').format));
        }";
    let line = |(channels, opaque)| {
        let size = 6 * channels;
        format!(
            "111unknown\n[1, 3, 2, {channels}, {size}, \"png\", 1, \"jpeg\", {opaque}, \"bmp\"]\n"
        )
    };
    assert_eq!(
        output(source),
        [(1, 1), (2, 1), (3, 3), (4, 3)].map(line).concat()
    );
}

#[test]
fn copies_are_separate() {
    let source = "
        data = bytes(1); a = image_data().create(1, 1, 1, data); b = a.clone();
        data.set(0, 7); a.data.set(0, 8);
        print(a.data.get(0), a.clear() == a, a.valid, a.width, b.valid, b);";
    assert_eq!(output(source), "01001<image_data>\n");
}

#[test]
fn webp_is_lossless_and_has_no_grey() {
    let source = "
        for(channels = 1; channels <= 4; channels++) {
            data = bytes().from_hex('0102030405060708'.left(4 * channels));
            saved = image_data().create(2, 1, channels, data).save('a.webp');
            webp = image_data().load('a.webp');
            print(saved, webp.format, webp.width, webp.height, ' ', webp.data.to_hex());
        }";
    let pixels = [
        "010101020202",
        "0101010203030304",
        "010203040506",
        "0102030405060708",
    ];
    assert_eq!(
        output(source),
        pixels.map(|it| format!("1webp21 {it}\n")).concat()
    );
}

#[test]
fn failures_raise_nothing() {
    let folder = script(
        "function Show(i) { print(i.valid, ' ', i.format, ' ', i.error); }
         i = image_data();
         print(i.save('a.png')); Show(i);
         Show(i.load('a.gif')); Show(i.load('main.expr'));
         print(i.load('cut.bmp').valid, i.format, i.load('absent.png').error.empty());
         Show(i.create(2, 2, 1, bytes(3))); Show(i.create(1, 1, 5, bytes(5)));
         print(i.create(1, 1, 1, bytes(1)).save('a.tiff')); Show(i);",
    );
    let folder = folder
        .with("a.gif", "GIF89a")
        .with("cut.bmp", &bitmap(&[[0; 4]; 2])[..60]);
    let only = "and only PNG, JPEG, BMP and WebP are supported";
    let wanted = format!(
        "0\n0 unknown cannot save FOLDER/a.png: the image is not valid\n\
         0 gif cannot load FOLDER/a.gif: the format is gif, {only}\n\
         0 unknown cannot load FOLDER/main.expr: the format is unknown, {only}\n0bmp0\n\
         0 unknown the data has 3 bytes, but the image needs 4\n\
         0 unknown an image has 1 to 4 channels\n\
         0\n1 unknown cannot save FOLDER/a.tiff: the format is tiff, {only}\n"
    );
    assert_eq!(run_with(&folder, &[], "").stdout, wanted);
}

#[test]
fn a_stream_holds_pushed_frames_or_a_folder() {
    let folder = script(
        "function Show() {
             print(array(s.has_frame, s.sequence, s.frame_count, s.next_frame, s.running,
                 s.frame().height));
         }
         s = image_stream(); Show();
         print(s.play(), s.push(image_data()), s.push(image_data().create(1, 5, 1, bytes(5))),
             s.fps, s.loop);
         Show();
         print(s.load_folder('frames'), s.load_folder('absent', '*'),
             s.load_folder('frames', '*.png;*.bmp'));
         Show();
         print(s.play());
         while(s.running) sleep(10);
         Show();
         print(s.stop(), s.clear() == s); Show();",
    )
    .with("frames/2.BMP", bitmap(&[[0; 4]; 2]))
    .with("frames/1.bmp", bitmap(&[[0; 4]]))
    .with("frames/notes.txt", "");
    let wanted = "[0, 0, 0, 0, 0, 0]\n001250\n[1, 1, 1, 1, 0, 5]\n001\n[0, 0, 2, 0, 0, 0]\n1\n\
        [1, 2, 2, 2, 0, 2]\n01\n[0, 0, 0, 0, 0, 0]\n";
    assert_eq!(run_with(&folder, &[], "").stdout, wanted);
}

#[test]
fn the_example_turns_a_picture_into_a_tool_path() {
    let folder = Folder::new().with("logo.bmp", bitmap(&[[255, 0, 0, 0], [255, 255, 255, 102]]));
    let picture = format!("picture={}", folder.path().join("logo.bmp").display());
    let example = project_path("examples/image_to_toolpath.expr");
    let wanted = "(4 x 2 pixels)\nG21 G90 F400\nG0 Z2\n\
        G0 X0.00 Y0.50\nG1 X0.00 Z0.00\nG1 X0.50 Z-1.00\nG1 X1.50 Z-1.00\nG0 Z2\n\
        G0 X1.50 Y0.00\nG1 X1.50 Z-0.60\nG1 X1.00 Z0.00\nG1 X0.00 Z0.00\nG0 Z2\nM2\n";
    for mut command in in_every_mode(&folder, &["--set", &picture, example.to_str().unwrap()]) {
        assert_eq!(finish(&mut command, "").stdout, wanted);
    }
}

#[test]
fn a_file_that_is_cut_short_is_not_valid() {
    let folder = script(
        "data = bytes(); loop(64 * 64) data.add(data.size() * data.size() % 251);
         made = image_data().create(64, 64, 1, data);
         made.save('a.jpg'); made.save('a.png'); made.save('a.bmp');",
    );
    assert_eq!(run_with(&folder, &[], "").status, 0);
    let [jpeg, png, bmp] =
        ["a.jpg", "a.png", "a.bmp"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
    // As a thumbnail does, this comment holds an end marker.
    let commented = [&jpeg[..2], b"\xff\xfe\0\x04\xff\xd9", &jpeg[2..]].concat();
    for whole in [jpeg, commented, png, bmp] {
        let folder = script(
            "for(i = 0; i < 5; i++) { a = image_data().load(str(i)); print(a.valid, a.error.empty()); }",
        );
        let sizes = [30, whole.len() / 2, whole.len() - 30, whole.len()];
        let cuts = sizes.iter().enumerate();
        let folder = cuts.fold(folder, |folder, (i, &size)| {
            folder.with(&i.to_string(), &whole[..size])
        });
        let folder = folder.with("4", [&whole[..], b"trailer"].concat());
        assert_eq!(run_with(&folder, &[], "").stdout, "00\n00\n00\n11\n11\n");
    }
}
