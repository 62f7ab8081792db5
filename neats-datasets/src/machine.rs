//! What this machine has. An amount is in bytes, and none if the system does not tell.

use std::path::Path;
use std::{env, fs};

use sysinfo::{CpuRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

/// Virtual machines give CPUs of several generations one name, so Linux's model numbers are added.
pub fn cpu() -> String {
    let brand = || {
        let mut system = System::new().ok()?;
        system.refresh_cpu_list(CpuRefreshKind::nothing());
        let brand = system.cpus().first()?.brand().trim();
        (!brand.is_empty()).then(|| brand.to_owned())
    };
    numbered_cpu(&fs::read_to_string("/proc/cpuinfo").unwrap_or_default())
        .or_else(brand)
        .unwrap_or_else(|| format!("unknown {}", env::consts::ARCH))
}

fn numbered_cpu(cpuinfo: &str) -> Option<String> {
    let field = |name: &str| {
        let mut fields = cpuinfo.lines().filter_map(|line| line.split_once(':'));
        Some(fields.find(|(key, _)| key.trim() == name)?.1.trim())
    };
    let x86 = || {
        let name = field("model name")?;
        let family = field("cpu family")?;
        let model = field("model")?;
        Some(format!("{name} (family {family}, model {model})"))
    };
    let arm = || {
        let implementer = field("CPU implementer")?;
        let part = field("CPU part")?;
        Some(format!("Arm (implementer {implementer}, part {part})"))
    };
    x86().or_else(arm)
}

fn with_memory() -> Option<System> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    (system.total_memory() > 0).then_some(system)
}

pub fn total_memory() -> Option<u64> {
    Some(with_memory()?.total_memory())
}

/// The least of the available memory and the limits that a container, a job scheduler or
/// `ulimit -v` sets.
pub fn free_memory() -> Option<u64> {
    let mut system = with_memory()?;
    let limits = [group_limit(&mut system), address_space_limit()];
    Some(
        limits
            .into_iter()
            .flatten()
            .fold(system.available_memory(), u64::min),
    )
}

/// A control group's whole limit. What it calls free leaves out cached files, which give way.
fn group_limit(system: &mut System) -> Option<u64> {
    let id = sysinfo::get_current_pid().ok()?;
    let only_us = ProcessesToUpdate::Some(&[id]);
    system.refresh_processes_specifics(only_us, false, ProcessRefreshKind::nothing());
    let own = system.process(id).and_then(|us| us.cgroup_limits());
    Some(own.or_else(|| system.cgroup_limits())?.total_memory)
}

#[cfg(unix)]
fn address_space_limit() -> Option<u64> {
    rustix::process::getrlimit(rustix::process::Resource::As).current
}

#[cfg(not(unix))]
fn address_space_limit() -> Option<u64> {
    None
}

/// The room for files at `path`, which need not exist yet.
pub fn free_disk(path: &Path) -> Option<u64> {
    path.ancestors()
        .find_map(|folder| fs4::available_space(folder).ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cpu_is_named_with_its_model_numbers() {
        let x86 = "cpu family\t: 25\nmodel\t\t: 17\nmodel name\t: AMD EPYC\n";
        assert_eq!(numbered_cpu(x86).unwrap(), "AMD EPYC (family 25, model 17)");
        let arm = "CPU implementer\t: 0x41\nCPU part\t: 0xd0c\n";
        assert_eq!(
            numbered_cpu(arm).unwrap(),
            "Arm (implementer 0x41, part 0xd0c)"
        );
        assert_eq!(numbered_cpu("isa\t: rv64imafdc\n"), None);
    }
}
