import { Schema } from "effect"
import { HttpApi, HttpApiEndpoint, HttpApiGroup, HttpApiMiddleware, HttpApiSchema } from "effect/http-api"
import { Activity, NewActivity } from "../activities/Activity.ts"
import { Notices } from "../notices/Notices.ts"
import { storeNames } from "../settings/choice.ts"
import { StoreError } from "../settings/SettingsStore.ts"
import { AdminOnly, LoggedIn } from "./request.ts"

const UserSettings = Schema.Struct({ notice: Schema.Literals(Notices.keys) })
const StoreInUse = Schema.Struct({ store: Schema.String })

export class NotReady extends Schema.TaggedError<NotReady>()(
  "NotReady",
  { message: Schema.String },
  { httpApiStatus: 503 },
) {}

const Public = HttpApiGroup.make("public").add(
  HttpApiEndpoint.get("health", "/health", { success: Schema.Struct({ environment: Schema.String }) }),
  HttpApiEndpoint.get("ready", "/ready", {
    success: Schema.Struct({ ready: Schema.Literal(true) }),
    error: NotReady,
  }),
)

const Member = HttpApiGroup.make("member")
  .add(
    HttpApiEndpoint.post("record", "/activities", {
      payload: NewActivity,
      success: Activity.pipe(HttpApiSchema.status(201)),
    }),
    HttpApiEndpoint.get("list", "/activities", { success: Schema.Array(Activity) }),
    HttpApiEndpoint.get("settings", "/settings", { success: UserSettings, error: StoreError }),
    HttpApiEndpoint.put("saveSettings", "/settings", {
      payload: UserSettings,
      success: UserSettings,
      error: StoreError,
    }),
  )
  .middleware(LoggedIn)

const Admin = HttpApiGroup.make("admin")
  .add(
    HttpApiEndpoint.get("store", "/admin/settings-store", { success: StoreInUse }),
    HttpApiEndpoint.put("switchStore", "/admin/settings-store", {
      payload: Schema.Struct({ store: Schema.Literals(storeNames) }),
      success: StoreInUse,
      error: StoreError,
    }),
  )
  .middleware(AdminOnly)
  .middleware(LoggedIn)

export class Api extends HttpApi.make("training-log")
  .add(Public, Member, Admin)
  .middleware(HttpApiMiddleware.ProblemDetails) {}
