// A geared turntable with a hollow spindle for the cable. Sizes in mm. turntable.md says how to build it.

part = "assembly";  // [assembly, base, wheel, pinion]
motor = "nema17";   // [nema17, 28byj48]
angle = 0;          // Of the table in the assembly, anticlockwise from above.

/* [Gears] */
wheel_teeth = 72;
pinion_teeth = 20;
gear_module = 1.5;
gear_width = 8;
backlash = 0.3;  // Along the pitch circle.

/* [Bought parts] */
bearing = [25, 37, 7];  // Bore, outside and width of a 6805.
mast_diameter = 20;
cable_bore = 15;
fit = 0.15;  // Added to holes and taken off shafts.

/* [Frame] */
plate = 4;
leg_height = 55;
platter_height = 8;
cam_degrees = 8;
cam_lift = 2.5;

/* [Hidden] */
$fn = 48;
pressure_angle = 20;
centres = gear_module * (wheel_teeth + pinion_teeth) / 2;
platter_radius = gear_module * (wheel_teeth / 2 + 1) + 0.5;
gear_z = plate + (motor == "nema17" ? 3.5 : 1);  // Over the NEMA 17's screw heads.
platter_z = gear_z + gear_width + 1;
boss_depth = 2 * bearing[2] + 6 - plate;
switch_holes_x = -(platter_radius + 14);
legs = [[centres + 20, 34], [centres + 20, -34], [-platter_radius, 50], [-platter_radius, -50]];

assert(mast_diameter + 4 <= bearing[0], "the mast needs a larger bearing");
assert(cable_bore < mast_diameter, "the mast needs a shoulder to stand on");
assert(centres - 22 > bearing[1] / 2 + 4, "the motor hits the bearing: use more or larger teeth");

function polar(radius, degrees) = radius * [cos(degrees), sin(degrees)];
function involute(degrees) = tan(degrees) * 180 / PI - degrees;

// An involute spur gear with a tooth on +x.
module gear(teeth) {
    pitch = gear_module * teeth / 2;
    base = pitch * cos(pressure_angle);
    root = pitch - 1.25 * gear_module;
    half_at_base = (PI * gear_module - backlash) / 4 / pitch * 180 / PI + involute(pressure_angle);
    flank = [for (step = [0:5]) let (radius = root + 2.25 * gear_module * step / 5)
        [radius, half_at_base - involute(acos(min(1, base / radius)))]];
    polygon([for (tooth = [0:teeth - 1], side = [-1, 1], step = [0:5])
        let (point = flank[side < 0 ? step : 5 - step]) polar(point[0], 360 * tooth / teeth + side * point[1])]);
}

// The switch stands on -x. The cam presses it over the last `cam_degrees` before zero.
module cam() {
    ramp = 1.5;
    polygon([
        [0, 0],
        polar(platter_radius, 180 - ramp),
        polar(platter_radius + cam_lift, 180 + ramp),
        polar(platter_radius + cam_lift, 180 + cam_degrees - ramp),
        polar(platter_radius, 180 + cam_degrees + ramp),
    ]);
}

module wheel() {
    top = platter_z + platter_height;
    difference() {
        union() {
            translate([0, 0, -boss_depth]) cylinder(d = bearing[0] - fit, h = boss_depth + platter_z);
            // This collar rests on the inner race.
            translate([0, 0, plate]) cylinder(d = bearing[0] + 3, h = gear_z - plate + 1);
            translate([0, 0, gear_z]) linear_extrude(gear_width + 1.01, convexity = 20) gear(wheel_teeth);
            translate([0, 0, platter_z]) linear_extrude(platter_height, convexity = 20) {
                circle(platter_radius, $fn = 120);
                cam();
            }
        }
        cylinder(d = cable_bore, h = 200, center = true);
        translate([0, 0, -boss_depth / 2]) cylinder(d = mast_diameter + fit, h = 100);
        // The antenna looks along this arrow.
        translate([platter_radius - 12, 0, top - 1]) cylinder(r = 8, h = 2, $fn = 3);
    }
}

module shaft_hole() {
    intersection() {
        circle(d = 5 + fit);
        if (motor == "nema17") translate([-0.5, 0]) square([5 + fit, 6], center = true);
        else square([3 + fit, 6], center = true);
    }
}

module pinion() {
    linear_extrude(gear_width, convexity = 20) difference() {
        gear(pinion_teeth);
        shaft_hole();
    }
}

// Along x, to set the mesh of the gears and the reach of the switch.
module slot(diameter, play) {
    hull() for (x = [-play, play]) translate([x, 0]) circle(d = diameter, $fn = 24);
}

module motor_holes() {
    if (motor == "nema17") {
        slot(23, 1);
        for (x = [-15.5, 15.5], y = [-15.5, 15.5]) translate([x, y]) slot(3.2, 1);
    } else {
        slot(10, 1);
        for (y = [-17.5, 17.5]) translate([8, y]) slot(3.2, 1);
    }
}

module base() {
    difference() {
        union() {
            linear_extrude(plate, convexity = 20) difference() {
                hull() for (corner = concat(legs, [[switch_holes_x - 2, 10], [switch_holes_x - 2, -10]]))
                    translate(corner) circle(8);
                translate([centres, 0]) motor_holes();
                for (leg = legs) translate(leg) circle(d = 4.3, $fn = 24);
                for (y = [-4.75, 4.75]) translate([switch_holes_x, y]) slot(2.2, 3);
            }
            translate([0, 0, -boss_depth]) cylinder(d = bearing[1] + 8, h = boss_depth + 1);
        }
        cylinder(d = bearing[1] - 4, h = 200, center = true);
        for (z = [plate - bearing[2], -boss_depth - 1])
            translate([0, 0, z]) cylinder(d = bearing[1] + fit, h = bearing[2] + 1);
    }
}

module place_pinion(table_angle) {
    translate([centres, 0]) rotate(180 + 180 / pinion_teeth - table_angle * wheel_teeth / pinion_teeth) children();
}

module bought_parts() {
    color("dimgray") translate([centres, 0, 0])
        if (motor == "nema17") translate([-21, -21, -40]) cube([42, 42, 40]);
        else translate([8, 0, -19]) cylinder(d = 28, h = 19);
    color("silver") {
        translate([centres, 0, 0]) cylinder(d = 4.5, h = motor == "nema17" ? 24 : 9.5);
        for (leg = legs) translate([leg[0], leg[1], -leg_height]) cylinder(d = 8, h = leg_height - 0.01);
        for (y = [-4.75, 4.75]) translate([switch_holes_x, y, plate]) cylinder(d = 4, h = platter_z - plate);
        translate([-platter_radius - 3, 0, platter_z + 1]) cylinder(d = 5, h = 4);
        translate([-platter_radius - 6, -10, platter_z + 1]) cube([0.6, 12, 4]);
    }
    color("black") translate([switch_holes_x - 2.5, -10, platter_z]) cube([10, 20, 6.4]);
    color("white") difference() {
        cylinder(d = mast_diameter, h = 70);
        cylinder(d = mast_diameter - 3, h = 150, center = true);
    }
}

// The printed parts lie as they are printed.
if (part == "base") rotate([180, 0, 0]) translate([0, 0, -plate]) base();
if (part == "wheel") rotate([180, 0, 0]) translate([0, 0, -platter_z - platter_height]) wheel();
if (part == "pinion") pinion();
if (part == "assembly") {
    color("steelblue") base();
    color("orange") rotate(angle) wheel();
    color("tomato") translate([0, 0, gear_z]) place_pinion(angle) pinion();
    bought_parts();
}
