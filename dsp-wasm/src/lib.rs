//! The JavaScript face of the core. Each module binds one part and holds no logic of its own.
