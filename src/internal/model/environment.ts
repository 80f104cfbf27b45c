export const EnvironmentsId = "~effect-wiring/Environments"

export const CurrentKey = "effect-wiring/Environment"
