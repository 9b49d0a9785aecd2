"""A small plant, written as built, for the tests of sweeps and quotes."""

PLANT = """\
line Plant {
  rail Front {
    station Load at 0 m
    tank Clean at 1.5 m
    tank R1 at 3 m
    hoist A1 { speed 1 m/s; lift 4 s; lower 4 s }
  }
  rail Back {
    station Unload at 0 m
    tank R2 at 1.5 m
    tank Zn1 at 3 m; tank Zn2 at 4.5 m; tank Zn3 at 6 m
    hoist B1 { speed 1 m/s; lift 4 s; lower 4 s; reach 0 m .. 6 m }
    hoist B2 { speed 1 m/s; lift 4 s; lower 4 s; reach 1.5 m .. 7.5 m }
    clearance 1.5 m
  }
  shuttle Cross { berth Front at 4.5 m; berth Back at 7.5 m; ride 10 s }
  group Zn: Zn1, Zn2, Zn3
  resource Rectifier count 3
  recipe Std { Load; Clean 30..60; R1 10..60; Cross 10..90; Zn 150..200 uses Rectifier; R2 10..60; Unload }
  cycle Std
}
"""
