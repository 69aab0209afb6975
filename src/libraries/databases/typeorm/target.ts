// Evens out TypeORM's three styles: `repository.find(…)`, `manager.find(User, …)` and `User.find(…)`.
import { type Analysis, typeOf } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Method } from "../shared/callee.js";
import { instanceTypeOf, itemType, propertyType, typeArgumentsOf } from "../shared/columns.js";
import { type Entity, entityOf } from "./entity.js";

export interface Target extends Method {
  readonly entity: Entity;
  /** The argument that names the entity to a manager. */
  readonly entityArgument?: ts.Expression;
  /** The arguments after that one. */
  readonly rest: readonly ts.Expression[];
  /** The receiver is an active record: `user.save()`. */
  readonly onInstance: boolean;
}

/** A `find`, `count` or `exists` whose filter is in sight. */
export interface Query {
  readonly target: Target;
  readonly options?: ts.Expression;
  readonly where: ts.Expression;
}

/** The entity that a class or an `EntitySchema` describes. */
export function namedEntityType(analysis: Analysis, argument: ts.Expression): ts.Type | undefined {
  const type = typeOf(analysis, argument);
  if (/^(EntitySchema|ObjectType)$/.test(type.getSymbol()?.name ?? "")) return typeArgumentsOf(analysis, type)[0];
  return instanceTypeOf(analysis, argument);
}

function repositoryEntityType(analysis: Analysis, repository: ts.Expression): ts.Type | undefined {
  const [getId] =
    propertyType(analysis, analysis.checker.typeBelievingCasts(repository), "getId")?.getCallSignatures() ?? [];
  const [entity] = getId?.parameters ?? [];
  return entity && analysis.checker.typeOfSymbol(entity);
}

export const STORE = /^(Repository|EntityManager|BaseEntity)$/;
const TAKES_ENTITIES = /^(save|remove|softRemove|recover)$/;

export function targetOf(analysis: Analysis, method: Method): Target {
  const { owner, receiver, args } = method;
  const target = (type: ts.Type | undefined, more?: Partial<Target>): Target => {
    const entity = entityOf(analysis, type ?? analysis.checker.intrinsicType("any"));
    return { ...method, entity, rest: args, onInstance: false, ...more };
  };
  if (owner === "BaseEntity") {
    const instance = instanceTypeOf(analysis, receiver);
    return instance
      ? target(instance)
      : target(analysis.checker.apparentType(typeOf(analysis, receiver)), { onInstance: true });
  }
  const [first, ...rest] = args;
  if (owner !== "EntityManager" || !first) return target(repositoryEntityType(analysis, receiver));
  const named = namedEntityType(analysis, first);
  const firstType = typeOf(analysis, first);
  const isEntityItself = !named && TAKES_ENTITIES.test(method.name) && !(firstType.flags & ts.TypeFlags.StringLike);
  return isEntityItself ? target(itemType(analysis, firstType)) : target(named, { entityArgument: first, rest });
}
